using System.Diagnostics;

namespace Ferp.Tests.Properties.Behaviour;

public class WatchingTests
{
    private static readonly AsyncLocal<string> Ambient = new();

    private readonly Log log = new();

    [Fact]
    public async Task Each_occurrence_begins_and_ends_once_and_knows_its_cause()
    {
        var rig = new Rig(options => options.Watchers = [log], new(0) { Subscribe = n => [n == 1 ? Subscriptions.After<int>(Rig.Ms(5), Rig.Count) : null] });

        rig.Store.Dispatch(rig.Action(0, Effects.Thunk(() => Effects.Batch(new Ask(1).Map(_ => rig.Act(1)), new Ask(2).Cancellable("k"), new Ask(3)), "Fan")), "Go");
        rig.Advance(5);
        rig.End(0);
        rig.Run(Effects.Cancel("k")).End(1, fails: true);
        rig.Store.Dispatch(_ => throw new IOException("no"), "Bad");
        await rig.Drain().Store.StopAsync().Soon();

        Assert.Equal(
            [
                "attached", "1 Step init from 0", "1 ended 0", "2 Step Go from 0", "3 Subscription After from 2", "2 ended 1", "4 Thunk Fan from 2", "4 ended Batch",
                "5 Request Ask from 4", "6 Request Ask from 4", "7 Request Ask from 4", "8 Step Count from 3", "3 ended ", "8 ended 2", "5 ended 1", "9 Step a1 from 5", "9 ended 3",
                "6 cancelled", "7 failed 3", "fault Ask after Go in 7", "10 Step Bad from 0", "fault Bad after  in 10", "10 failed no", "detached",
            ],
            log.Lines);
        Assert.All(log.Seen, occurrence => Assert.Null(occurrence.Cause));
        Assert.Equal((0, "Thunk(Fan)"), (log.Seen[1].Previous, $"{log.Seen[1].Effect}"));
        Assert.Equal(Rig.Ms(5), log.Seen[4].Duration);
        Assert.Equal([2, 8, 9, 10], log.Seen.Where(occurrence => occurrence.QueueWait is not null).Select(occurrence => occurrence.Id));
        Assert.Equal(["init", "None", "Go", "Fan", "Batch"], log.Reaches.Take(5));
    }

    [Fact]
    public void An_ambient_value_that_a_watcher_sets_is_seen_by_that_work_alone()
    {
        var seen = new List<string?>();
        Eff Probe(string name) => Effects.Defer((_, _) => seen.Add(Ambient.Value), name: name);
        var rig = new Rig(options => options.Watchers = [log], new(0) { Observe = _ => seen.Add(Ambient.Value) });

        rig.Store.Dispatch(rig.Action(0, Effects.Batch(Probe("one"), Effects.Pure(0).Map(fun((int _) => seen.Add(Ambient.Value))), Probe("two"))), "Go");

        Assert.Equal(["init", "Go", "one", null, "two"], seen);
        Assert.Null(Ambient.Value);
    }

    [Fact]
    public void A_watcher_that_is_off_hears_only_of_faults_and_one_that_throws_harms_nothing()
    {
        var off = new Log { On = false };
        var rig = new Rig(options => options.Watchers = [off, new Throws(), log]);

        rig.Store.Dispatch(Rig.Count);
        rig.Run(Effects.Fail<int>("no"));

        Assert.Equal(["attached", "fault Fail after  in "], off.Lines);
        Assert.Equal((1, 2), (rig.Store.State, log.Seen.Count));
        Assert.Equal(["Throws", "Throws", "Fail"], rig.Faults.Select(fault => fault.Name));
    }

    [Fact]
    public void A_subscriptions_event_remembers_the_span_that_raised_it()
    {
        var rig = new Rig(options => options.Watchers = [log], new(0) { Subscribe = _ => [Subscriptions.Every<int>(Rig.Ms(1), Rig.Count)] });
        using var raiser = new Activity("raiser").Start();

        rig.Advance(1);
        rig.Store.Dispatch(Rig.Count);

        Assert.Equal([default, default, raiser.Context, default], log.Seen.Select(occurrence => occurrence.Sender));
    }

    private sealed class Throws : StoreWatcher
    {
        public override void OnBegan(Occurrence occurrence) => throw new IOException();
    }

    private sealed class Log : StoreWatcher
    {
        public bool On { get; init; } = true;

        public List<string> Lines { get; } = [];

        public List<string> Reaches { get; } = [];

        public List<Occurrence> Seen { get; } = [];

        public override bool IsEnabled => On;

        public override void OnStarting(WatchedStore store) => Lines.Add("attached");

        public override void OnStopped(WatchedStore store) => Lines.Add("detached");

        internal override bool FollowsEffects => true;

        internal override void OnReached(Eff effect) => Reaches.Add(Names.Of(effect));

        public override void OnBegan(Occurrence occurrence)
        {
            Assert.Equal(occurrence.CauseId, occurrence.Cause?.Id ?? 0);
            Ambient.Value = occurrence.Name;
            Seen.Add(occurrence);
            Lines.Add($"{occurrence.Id} {occurrence.Kind} {occurrence.Name} from {occurrence.CauseId}");
        }

        public override void OnEnded(Occurrence occurrence) => Lines.Add($"{occurrence.Id} " + occurrence switch
        {
            { IsCancelled: true } => "cancelled",
            { Error: { } error } => $"failed {error.Message}",
            _ => $"ended {(occurrence.Value is Eff effect ? Names.Of(effect) : occurrence.Value)}",
        });

        public override void OnFault(WatchedStore store, Fault fault, Occurrence? during) => Lines.Add($"fault {fault.Name} after {fault.Cause} in {during?.Id}");
    }
}
