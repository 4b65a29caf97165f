namespace Ferp.Tests.Analyzers;

public class Machines
{
    [Fact]
    public async Task Guards_entries_and_exits_are_held_to_an_actions_rules() => Says(await CheckMembers("""
        static readonly Machine<Shop, int, string> Flow = new("flow", Lens<Shop, int>.New(s => s.Count, n => s => s with { Count = n }), (m, app) =>
        {
            Func<bool> kept = () => Guid.NewGuid() == app.State.Id; // FERP001
            m.Configure(0).PermitIf("a", 1, () => DateTime.UtcNow.Year > 2000) // FERP001
                .PermitIf("b", 1, kept)
                .PermitIf("c", 1, IsLate) // FERP001
                .PermitDynamic("d", () => Random.Shared.Next(2)) // FERP001
                .OnEntry(() => File.Delete("a")) // FERP002
                .OnEntry(() => Note(app)) // FERP003
                .OnExit(() => app.State.Lines.Clear()) // FERP003
                .OnExit(() => app.Update(s => s with { At = DateTime.Now })) // FERP001
                .OnExit(() => app.Update(s => { s.Loose++; return s; })) // FERP003
                .OnExit(() => app.Update(Emptied)) // FERP003
                .InternalTransition("e", () => app.Run(Effects.Defer(Task.Run(() => Effects.None)))); // FERP004
            app.While(0, s => [Subscriptions.After<Shop>(s.At - DateTime.Now, Tick)]); // FERP001
        });
        static bool IsLate() => Stamp().Hour > 20;
        static void Note(MachineContext<Shop, int> app) => app.State.Lines.Add(new("a"));
        static Shop Emptied(Shop s) { s.Lines.Clear(); return s; }
        """), "This guard or selector reads DateTime.UtcNow");

    [Fact]
    public async Task What_a_firing_builds_must_be_run_where_it_belongs() => Says(await CheckMembers("""
        static Machine<Shop, int, string> Flow = null!;
        static Eff Either(bool which) { if (which) return Effects.None; return new GetPrice("a"); }
        static void Configure(StateMachine<int, string> m, MachineContext<Shop, int> app)
        {
            m.Configure(0).OnEntry(() => new GetPrice("a").Map(_ => Effects.Act<Shop>(Tick))) // FERP007
                .OnEntry(_ => Effects.Send(1)) // FERP007
                .OnEntry(() => Either(true)) // FERP007
                .OnEntry(() => Flow.Fire("a")) // FERP007
                .OnEntry(() => Tick(app.State)) // FERP007
                .OnEntry(() => { var unused = Effects.Send(1); }) // FERP007
                .OnExit(() => app.Run(Effects.Act<Door>(Door.Shut))) // FERP008
                .OnExit(() => app.Run(new GetPrice("a").Map(price => Effects.Reply(app.State.Count)))) // FERP018
                .OnExit(() => app.Run(Effects.Thunk(() => { app.Update(s => s); return Effects.None; }))); // FERP018
            app.While(0, _ => [Subscriptions.After<Door>(TimeSpan.Zero, Door.Shut)]); // FERP008
            app.While(1, _ => [Subscriptions.Job(app.State.Id, Effects.None)]); // FERP018
        }
        static (Shop, Eff) Fires(Shop s)
        {
            Flow.Fire("a"); // FERP007
            Flow.Fire("a")(s); // FERP007
            Flow.TryFire(s, "a"); // FERP007
            return (s, Effects.None);
        }
        static void Endpoint() { Flow.Fire("a"); } // FERP007
        """), "Give it to the machine's Run");

    [Fact]
    public Task A_correct_machine_and_Stateless_by_itself_get_no_warning() => CheckMembers("""
        static Machine<Shop, int, string> Flow = null!;
        static void Configure(StateMachine<int, string> m, MachineContext<Shop, int> app)
        {
            var limit = int.Parse(Environment.GetEnvironmentVariable("LIMIT")!);
            m.Configure(0).PermitIf("a", 1, () => app.State.Count > limit && app.State.Items.Exists(item => item > app.State.Count))
                .OnEntry(() => m.Fire("a"))
                .OnEntry(() => Started(new GetPrice(app.State.Topic)))
                .OnEntry(() => app.Update(s => s with { Lines = [.. s.Lines, new("a")], Count = app.State.Count }))
                .OnEntry(() => { var lines = app.State.Lines.ToList(); lines.Clear(); })
                .OnEntry(() => app.Run(Effects.Batch(app.State.Items.Map(item => Effects.Reply(item + app.State.Count)))))
                .OnExit(() => app.Run(Effects.Thunk(() => { Console.WriteLine(DateTime.Now); return Effects.None; })))
                .OnExit(() => { var count = app.State.Count; app.Run(new GetPrice(app.State.Topic).Map(_ => Flow.Fire("a", count))); });
            app.While(0, s => [Subscriptions.After(TimeSpan.FromDays(s.Count), Flow.Fire("a"))]);
            Eff Started(Eff effect) { app.Run(effect); return effect; }
        }
        static void Plain(StateMachine<int, string> m) => m.Configure(0).OnEntry(() => Console.WriteLine(DateTime.Now));
        static void Test()
        {
            Assert.Throws<ArgumentException>(() => Flow.Fire("a", 1));
            try { Flow.Fire("a", 1); } catch (ArgumentException) { }
        }
        """);
}
