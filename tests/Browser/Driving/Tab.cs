using System.Collections.Concurrent;

namespace Ferp.Tests.Browser;

/// <summary>A page under test, with all that it has asked for and all that has gone wrong in it.</summary>
public sealed class Tab : IAsyncDisposable
{
    public Tab(IPage page)
    {
        Page = page;
        page.PageError += (_, error) => Problems.Enqueue(error);
        page.Request += (_, request) => Requests.Enqueue(request.Url);
        page.Console += (_, message) =>
        {
            if (message.Type == "error")
            {
                Problems.Enqueue(message.Text);
            }
        };
    }

    public IPage Page { get; }

    /// <summary>Uncaught errors, failed loads, and breaches of the content security policy.</summary>
    public ConcurrentQueue<string> Problems { get; } = [];

    public ConcurrentQueue<string> Requests { get; } = [];

    public ILocator this[string selector] => Page.Locator(selector);

    public async Task PressAsync(params string[] keys)
    {
        foreach (var key in keys)
        {
            await Page.Keyboard.PressAsync(key);
        }
    }

    /// <summary>The page, if it is wider than its window, and each name that is cut short.</summary>
    public Task<string[]> MisfitsAsync() => Page.EvaluateAsync<string[]>(
        "[document.documentElement, ...document.querySelectorAll('main, header, bdi.name')].filter(each => each.scrollWidth > each.clientWidth).map(each => each.id || each.textContent.slice(0, 40))");

    public async ValueTask DisposeAsync() => await Page.Context.CloseAsync();
}
