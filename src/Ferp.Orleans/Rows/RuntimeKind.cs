using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Orleans;

/// <summary>A kind whose keys are rows in SQL. The silo's runtime runs them, as it would in a process of its own.</summary>
internal sealed class RuntimeKind<TState, TMessage>(Kind<TState, TMessage> kind, IServiceProvider services) : HostedKind<TState, TMessage>(kind)
    where TMessage : notnull
{
    private const int MaxHistoryLength = 8 * Page.MaxLength;

    public override bool IsInSql => true;

    public HostedKeys<TState, TMessage> Keys => field ??= (HostedKeys<TState, TMessage>)services.GetRequiredService<KeyRuntime>().KindNamed(Name);

    public override Activation Activate(StoreGrain grain, string key) => new RuntimeKey<TState, TMessage>(this, grain, key);

    public Value ValueOf(TState state)
    {
        using var caller = Keys.Runtime.Culture.Enter();
        return Value.OfState(Codec.Version, Codec.Json.Write(state, typeof(TState)));
    }

    public override async Task<Found> FindAsync(string key) =>
        await Keys.RowOfAsync(key, default).ConfigureAwait(false) is { } row ? await FoundAsync(row).ConfigureAwait(false) : new(key, ValueOf(Keys.InitialOf(key)), IsStored: false);

    public override async Task<Page> ListAsync(string? tag, string after)
    {
        await Keys.Runtime.ReadyAsync(default).ConfigureAwait(false);
        var (rows, length) = (await Keys.Runtime.Reader.ListAsync(Name, tag, after).ConfigureAwait(false), 0);
        List<Found> page = [];
        string? last = null;
        foreach (var row in rows.TakeWhile(_ => length < Page.MaxLength))
        {
            (last, length) = (row.Name.Key, length + row.Json.Length);
            try
            {
                page.Add(await FoundAsync(row).ConfigureAwait(false));
            }
            catch (StorageException)
            {
                // It has been listed as stuck.
            }
        }

        return new([.. page], rows.Count < IKeyReader.PageLength && length < Page.MaxLength ? null : last);
    }

    public override Task<long> CountAsync(string? tag) => Keys.CountAsync(tag, default).AsTask();

    public override async Task<Past[]> HistoryAsync(string key) => await Keys.KeptTurnsAsync(key, default).ConfigureAwait(false) is var turns
        && turns.Sum(turn => (long)turn.Json.Length + (turn.Message?.Json.Length ?? 0)) <= MaxHistoryLength
        ? [.. turns.Select(Past.Of)]
        : throw new NotSupportedException($"The history of {new KeyName(Name, key)} has over {MaxHistoryLength} characters of JSON, the most that a cluster carries. Keep fewer turns.");

    /// <summary>A row goes as it is stored. It is read here too, so that one which cannot be is listed as stuck.</summary>
    private async ValueTask<Found> FoundAsync(KeyRow row)
    {
        try
        {
            await Keys.NotedStateOfAsync(row).ConfigureAwait(false);
        }
        catch (StorageException) when (row.IsIntact && Keys.HasOtherRelease)
        {
            // The caller may be of the release that wrote it.
        }

        return new(row.Name.Key, Value.OfState(row.Version, row.Json), IsStored: true);
    }
}
