using Akka.Actor;
using Akka.Configuration;
using Akka.Persistence;
using Akka.Persistence.Sql;

namespace Ferp.Scale;

/// <summary>A persistent actor for each key, in one process. The plugin advises one writer for SQLite, whose own default is a flush for each commit.</summary>
internal sealed class AkkaSagas(Place place) : ISagas
{
    private readonly ActorSystem actors = ActorSystem.Create("sagas", ConfigurationFactory.ParseString($$"""
        akka {
          loglevel = ERROR
          stdout-loglevel = ERROR
          persistence {
            snapshot-store.plugin = akka.persistence.no-snapshot-store
            journal.plugin = akka.persistence.journal.sql
            journal.sql { {{(place.Postgres is { } server
                ? $"provider-name = PostgreSQL.15, connection-string = \"{server}\""
                : $"provider-name = SQLite.MS, parallelism = 1, connection-string = \"Data Source={place.File}\"")}} }
          }
        }
        """).WithFallback(SqlPersistence.DefaultConfiguration));

    public string CountDone => "SELECT count(*) FROM journal WHERE sequence_number = 3";

    public Task RunAsync(string key) => actors.ActorOf(Props.Create<PurchaseActor>(key)).Ask<End>(new Begin(false));

    public async ValueTask DisposeAsync() => await actors.Terminate();
}

public sealed class PurchaseActor(string key) : UntypedPersistentActor
{
    private IActorRef? asker;
    private bool owesCharge;

    public override string PersistenceId => key;

    protected override void OnRecover(object message)
    {
        if (message is RecoveryCompleted && owesCharge)
        {
            Follow(new Begin(false));
        }

        owesCharge = message is Begin;
    }

    protected override void OnCommand(object message)
    {
        asker ??= Sender;
        Persist((SagaMessage)message, Follow);
    }

    private void Follow(SagaMessage stored)
    {
        switch (stored)
        {
            case Begin:
                Sagas.ChargeAsync(key).PipeTo(Self, success: receipt => new Charged(receipt));
                break;
            case Charged:
                Self.Tell(new End());
                break;
            default:
                asker.Tell(stored);
                Context.Stop(Self);
                break;
        }
    }
}
