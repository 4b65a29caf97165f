using Ferp.Functional.DI;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Persistence;

/// <summary>The keys of one kind in a host, with their types hidden.</summary>
internal abstract class HostedKeys : IKeyOwner
{
    protected HostedKeys(KeyRuntime runtime, string name, AppRegistration app)
    {
        (Runtime, Name, App) = (runtime, name, app);
        Requests = new(runtime, this);
    }

    public KeyRuntime Runtime { get; }

    public string Name { get; }

    public AppRegistration App { get; }

    public RequestPump Requests { get; }

    /// <summary>It is resolved late, since a runner may take <see cref="IStores"/>.</summary>
    public StoreOptions Options => field ??= Runtime.Services.GetRequiredKeyedService<StoreSetup>(App).Options;

    public abstract bool Imports { get; }

    public abstract ActiveKey NewKey(KeyName name);

    /// <summary>Whether what this process cannot read may be for another release in its cluster.</summary>
    public bool HasOtherRelease => Runtime.Cluster?.HasOtherRelease(Name) == true;

    public abstract Task WakeAsync(string key);

    public abstract Task ExpireAsync(string key);

    public abstract Task<bool> DeleteAsync(string key);

    public abstract Task<(int Count, Exception? Failure)> DeliverAsync(List<OutboxRow> lane);

    public abstract Payload WriteMessage(object message);

    /// <summary>A row's message to one of these keys, or its request from one.</summary>
    public abstract object Read(OutboxRow row);

    /// <summary>Throws what loading a key would.</summary>
    public abstract void Check(KeyRow row);

    /// <summary>The keys that a single store's state becomes.</summary>
    public abstract List<KeyWrite> Import(StoredState old);

    public abstract void EndWatches();

    /// <summary>Reports a failure that no store was there to report.</summary>
    public void Report(string key, FaultKind kind, string name, Exception exception) => Faults.Tell(Options.Name, Options.OnFault, new Fault(kind, name, exception) { StoreKey = key });

    /// <summary>Reports a key that cannot be loaded, if that is what a failure is, and lists it as stuck.</summary>
    public async Task NoteAsync(Exception failure)
    {
        if (failure.InnerException is UnloadableException { Name: var name } cause && !HasOtherRelease)
        {
            Report(name.Key, FaultKind.Commit, "init", failure);
            await ((Task)Runtime.Commits.ApplyAsync(new LoadResult(name, cause.Message, Runtime.Time.Now()))).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
