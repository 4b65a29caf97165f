using Ferp.StateMachines;

namespace Ferp.Tests.Properties.Model;

/// <summary>
/// An app that uses every feature at once, as a plan directs: control operators, children, jobs, timers and a machine.
/// It has the same shape at each level, and all that it has done is in its state.
/// </summary>
public sealed record Mixture(string Log, Map<int, Mixture> Kids, Map<int, Plan> Listed, int Phase)
{
    public static readonly Mixture Empty = new("", default, default, 0);

    private static readonly Children<Mixture, int, Mixture> Each = Child
        .Keyed(Lens<Mixture, Map<int, Mixture>>.New(s => s.Kids, kids => s => s with { Kids = kids }))
        .On<Plan>((_, plan) => Build(plan));

    private static readonly Machine<Mixture, int, int> Machine = new("Machine", Lens<Mixture, int>.New(s => s.Phase, phase => s => s with { Phase = phase }), (machine, app) =>
    {
        machine.Configure(0).Permit(0, 1).Permit(1, 1);
        machine.Configure(1).Permit(0, 0).Permit(1, 2);
        machine.Configure(2).Permit(0, 1).OnEntry(() => machine.Fire(0));
        app.While(1, _ => [Subscriptions.Job("phase", new Ask(100).Map(_ => Effects.Batch(Effects.Act(Machine!.Fire(1)), Note("again"))))]);
    });

    public static IEnumerable<Sub?> Subscribe(Mixture s) =>
    [
        Each.Subscribe(s, Subscribe),
        .. Machine.Subscribe(s),
        .. s.Listed.AsEnumerable().Select(entry => entry.Key switch
        {
            0 => Subscriptions.Job(0, Build(entry.Value)).OnEnd(Note("end")).OnError(_ => Note("error")),
            1 => Subscriptions.After(Rig.Ms(1), Effects.Batch(Build(entry.Value), Note("after"))),
            _ => Subscriptions.Job(2, new Ask(2).Map(_ => Effects.Batch(Change("done", s => s with { Listed = s.Listed.Remove(entry.Value.Id % 3) }, entry.Value), Note("late")))),
        }),
    ];

    public static Eff Build(Plan plan) => ReferenceEquals(plan, Plan.None) ? Effects.None : plan.Op is Op.Batch
        ? (plan.Id % 6) switch
        {
            0 => Effects.Sequence(plan.Parts.Select(Build)),
            1 => Effects.All(plan.Parts.Select(part => Build(part).ToFx()), 2),
            2 when plan.Parts.Length > 0 => Effects.Race(plan.Parts.Select(part => Build(part).ToFx())),
            _ => Effects.Batch(plan.Parts.Select(Build)),
        }
        : plan.Op switch
        {
            Op.Act => Change($"a{plan.Id}", s => s, plan.Then),
            Op.Thunk => Effects.Thunk(() => Build(plan.Then)),
            Op.Request => new Ask(plan.Id).Map(_ => Build(plan.Then)),
            Op.ActThrows => Effects.Batch(Effects.Act<Mixture>(_ => throw new InvalidOperationException($"{plan.Id}")), Build(plan.Then)),
            Op.Keyed => Build(plan.Then).Cancellable(plan.Key),
            Op.Latest => Build(plan.Then).Latest(plan.Key),
            Op.Cancel => Effects.Batch(Effects.Cancel(plan.Key), Build(plan.Then)),
            _ => Further(plan, plan.Id / 2 % 14),
        };

    public override string ToString() => $"{Log}|{Phase}|{string.Join(',', Listed.Keys)}|{string.Join(',', Kids.AsEnumerable().Select(kid => $"{kid.Key}:({kid.Value})"))}";

    private static Eff Further(Plan plan, int which) => which switch
    {
        0 => Build(plan.Then).Throttle(plan.Key, Rig.Ms(2)),
        1 => Build(plan.Then).Debounce(plan.Key, Rig.Ms(1)),
        2 => Build(plan.Then).Timeout(Rig.Ms(2)),
        3 => Build(plan.Then).Retry(Schedule.TimeSeries(1)),
        4 => Build(plan.Then).Catch(_ => Note("caught")),
        5 => Effects.Pure(plan.Then).Map(Build),
        6 or 7 => Effects.Act<Mixture>(s => Each[plan.Key].Start(s, Empty, Build(plan.Then))),
        8 => Each[plan.Key].Lift(Build(plan.Then)),
        9 => Change("remove", s => s with { Kids = s.Kids.Remove(plan.Key) }, plan.Then),
        10 => Effects.Batch(Effects.Raise(plan.Then), Note("raised")),
        11 => Change("list", s => s with { Listed = s.Listed.AddOrUpdate(plan.Id % 3, plan.Then) }, Plan.None),
        12 => Change("unlist", s => s with { Listed = s.Listed.Remove(plan.Id % 3) }, plan.Then),
        _ => Effects.Batch(Effects.Act(Machine.Fire(plan.Key)), Build(plan.Then)),
    };

    private static Eff Note(string line) => Change(line, s => s, Plan.None);

    private static Eff Change(string line, Func<Mixture, Mixture> change, Plan then) =>
        Effects.Act<Mixture>(s => (change(s) with { Log = $"{s.Log} {line}" }, Build(then)), line);
}
