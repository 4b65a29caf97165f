using Ferp.Functional;
using LanguageExt;

namespace Notifications;

/// <summary>A desktop on the console, whose user gives a set answer and closes each notification after half a second.</summary>
public sealed class Desktop(string answer) :
    IEffectRunner<AskPermission, Permission>, IEffectRunner<Show, int>, IEffectRunner<Print, Unit>, ISubscriptionSource<Closing, int>
{
    private int lastId;

    public ValueTask<Permission> RunAsync(AskPermission request, CancellationToken cancel) =>
        Enum.TryParse<Permission>(answer, ignoreCase: true, out var permission) ? new(permission) : throw new IOException("The desktop did not answer.");

    public ValueTask<int> RunAsync(Show request, CancellationToken cancel)
    {
        var id = Interlocked.Increment(ref lastId);
        Console.WriteLine($"[{id}] {request.Text}");
        return new(id);
    }

    public ValueTask<Unit> RunAsync(Print request, CancellationToken cancel)
    {
        Console.WriteLine(request.Line);
        return new(Unit.Default);
    }

    public async Task RunAsync(Closing feed, Func<int, ValueTask<bool>> emit, CancellationToken cancel)
    {
        await Task.Delay(TimeSpan.FromSeconds(0.5), cancel);
        await emit(feed.Id);
    }
}
