using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using Ferp.Functional;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;

namespace Ferp.Blazor;

/// <summary>Puts an app's state into a prerendered page, and takes it out again. When it cannot, it warns, and the page starts afresh.</summary>
[UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "CarryOver, which alone makes one, warns its caller.")]
[UnconditionalSuppressMessage("AOT", "IL3050", Justification = "CarryOver, which alone makes one, warns its caller.")]
internal sealed class StateCarrier<TState>(string app, CarryOverOptions options)
{
    private const string Server = "server";
    private const string Browser = "browser";
    private const string Either = "auto";
    private const string Afresh = "The interactive page starts from the initial state, and runs the first effect again.";

    public TimeSpan Timeout => options.Timeout;

    public static string DestinationOf(IComponentRenderMode mode) => mode switch
    {
        InteractiveWebAssemblyRenderMode => Browser,
        InteractiveAutoRenderMode => Either,
        _ => Server,
    };

    public void Put(PersistentComponentState page, IComponentRenderMode mode, Store<TState> store)
    {
        try
        {
            using var caller = store.Loop.Culture.Enter();
            var json = JsonSerializer.SerializeToUtf8Bytes(store.State, options.Json);
            if (DestinationOf(mode) is not Browser && json.Length > options.MaxCircuitBytes)
            {
                throw new InvalidOperationException(
                    $"It has {json.Length} bytes of JSON, and MaxCircuitBytes is {options.MaxCircuitBytes}. Raise that together with SignalR's MaximumReceiveMessageSize.");
            }

            var written = JsonElement.Parse(json);
            if (!JsonElement.DeepEquals(written, JsonSerializer.SerializeToElement(written.Deserialize<TState>(options.Json), options.Json)))
            {
                throw new JsonException("It changes when it is read back from JSON. Give each member a constructor parameter or a public setter.");
            }

            page.PersistAsJson(KeyOf(DestinationOf(mode)), written);
        }
        catch (Exception exception)
        {
            store.Loop.Warn($"Its state was not carried over. {exception.Message} {Afresh}");
        }
    }

    public bool TryTake(PersistentComponentState page, TurnLoop store, out TState state)
    {
        state = default!;
        try
        {
            if (!page.TryTakeFromJson<JsonElement>(KeyOf(OperatingSystem.IsBrowser() ? Browser : Server), out var json) && !page.TryTakeFromJson(KeyOf(Either), out json))
            {
                return false;
            }

            state = json.Deserialize<TState>(options.Json)!;
            return true;
        }
        catch (Exception exception)
        {
            store.Warn($"The state that was carried over cannot be read. {exception.Message} {Afresh}");
            return false;
        }
    }

    private string KeyOf(string destination) => $"Ferp:{destination}:{app}";
}
