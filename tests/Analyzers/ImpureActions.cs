namespace Ferp.Tests.Analyzers;

public class ImpureActions
{
    [Fact]
    public async Task The_clock_random_numbers_and_new_ids_are_reported() => Says(await CheckMembers("""
        static readonly Random Dice = new(1);
        static (Shop, Eff) Read(Shop s, TimeProvider time)
        {
            _ = DateTime.UtcNow; // FERP001
            _ = DateTimeOffset.Now.AddDays(1); // FERP001
            _ = time.GetUtcNow(); // FERP001
            _ = Environment.TickCount64; // FERP001
            _ = Guid.NewGuid(); // FERP001
            _ = Random.Shared.Next(); // FERP001
            _ = new Random().Next(); // FERP001
            _ = Dice.Next(); // FERP001
            _ = new Random(s.Count).Next();
            _ = (nameof(DateTime.Now), Guid.Empty, DateTime.UnixEpoch, time.GetElapsedTime(1, 2), Effects.Now, Effects.Random(1, 6));
            return (s, Effects.None);
        }
        """), "reads DateTime.UtcNow, so");

    [Fact]
    public Task A_function_that_is_given_the_time_of_its_turn_is_checked_too() => CheckMembers("""
        static Eff Noisy(DateTimeOffset now) { Console.WriteLine(now); return Effects.None; }
        static Func<Shop, (Shop, Eff)> Stamped(DateTimeOffset now) => s => (s with { At = now.UtcDateTime }, Effects.None);
        static (Shop, Eff) Pure(Shop s) => (s, Effects.Batch(Effects.WithNow(Stamped), Effects.WithNow(now => Effects.Thunk(() => Noisy(now)))));
        static (Shop, Eff) Lambda(Shop s) => (s, Effects.WithNow(now => Effects.Reply(Guid.NewGuid()))); // FERP001
        static Eff Group() => Effects.WithNow(Noisy); // FERP002
        static Eff Inner() => Effects.WithNow<Shop>(now => s => (s with { At = DateTime.Now }, Effects.None)); // FERP001
        """);

    [Fact]
    public Task Every_form_of_action_is_checked() => CheckMembers("""
        static Func<Shop, (Shop, Eff)> Made(int n) => s => (s with { At = DateTime.Now }, Effects.None); // FERP001
        static readonly Func<Shop, (Shop, Eff)> Kept = static s => (s with { At = DateTime.Now }, Effects.None); // FERP001
        static (Shop State, Eff Effect) Update(string message, Shop s) => (s with { At = DateTime.Now }, Effects.None); // FERP001
        static (Shop, Fx<decimal>) Typed(Shop s) => (s with { At = DateTime.Now }, new GetPrice("a")); // FERP001
        (Shop, Eff) OnItself() => (this with { At = DateTime.Now }, Effects.None); // FERP001
        static (Shop, Eff) Calls(Shop s) => Typed(s);
        static void Use(Store<Shop> store)
        {
            store.Dispatch(s => (s with { At = DateTime.Now }, Effects.None)); // FERP001
            store.Dispatch(delegate (Shop s) { return (s with { At = DateTime.Now }, Effects.None); }); // FERP001
            store.Dispatch(InCart.Lift(cart => (new Cart(DateTime.Now.Day), Effects.None))); // FERP001
            store.Run(Effects.Thunk(() => Effects.Act<Shop>(s => (s with { At = DateTime.Now }, Effects.None)))); // FERP001
            store.Dispatch(Local);
            static (Shop, Eff) Local(Shop s) => (s with { At = DateTime.Now }, Effects.None); // FERP001
        }
        """);

    [Fact]
    public Task Code_that_runs_before_or_after_an_action_may_do_anything() => CheckMembers("""
        static int calls;
        static (Cart, Eff) Init() => (new Cart(File.ReadAllText("a").Length), Effects.None);
        static Func<Shop, (Shop, Eff)> Stamped() { var now = DateTime.UtcNow; return s => (s with { At = now }, Effects.None); }
        static Eff Print() { Console.WriteLine(); return Effects.None; }
        static async Task<Eff> Fetch(CancellationToken cancel) { await Http.GetAsync("a", cancel); return Effects.None; }
        static Eff Later() => Effects.Thunk(() => { calls++; return Print(); });
        static (Shop, Eff) Start(Shop s)
        {
            Eff Local() { File.Delete("a"); return Effects.None; }
            Func<Eff> kept = () => Print();
            var thunks = new List<Func<Eff>>();
            thunks.Add(() => Print());
            return (s, Effects.Batch(
                Effects.Thunk(Print), Effects.Thunk(Local), Effects.Thunk(kept), Later(), Effects.Defer(Fetch),
                Effects.Defer(async cancel => { await Task.Delay(1, cancel); calls++; return Print(); }),
                Effects.Defer((done, fail) => ThreadPool.QueueUserWorkItem(_ => done(Print())), error => Print()),
                Effects.Call(cancel => Http.GetStringAsync("a", cancel)).Match(text => Print(), error => Print()),
                Effects.Batch(s.Items.Map(item => Effects.Thunk(() => Print()))),
                Effects.Batch(Seq1(kept).Add(() => Print()).Map(work => Effects.Thunk(work))),
                Eff(() => Guid.NewGuid()).Map(id => DateTime.Now).ToFx(),
                Aff(async () => await Http.GetStringAsync("a")).ToFx(),
                from price in new GetPrice("a")
                from text in Effects.Call(cancel => File.ReadAllTextAsync("a", cancel))
                let now = DateTime.UtcNow
                select Print()));
        }
        """);

    [Fact]
    public Task A_lazy_sequence_belongs_to_whoever_reads_it() => CheckMembers("""
        static async IAsyncEnumerable<string> Pages() { yield return await Http.GetStringAsync("a"); }
        static (Shop, Eff) Start(Shop s)
        {
            var later = s.Lines.Select(line => Http.GetStringAsync(line.Sku));
            var now = s.Lines.Select(line => Http.GetStringAsync(line.Sku)); // FERP004
            var pages = Pages();
            var all = Task.WhenAll(now);
            return (s, Effects.Defer(async () => { await Task.WhenAll(later); await all; await pages.CountAsync(); return Effects.None; }));
        }
        """);

    [Fact]
    public Task A_function_over_data_runs_as_part_of_the_action() => CheckMembers("""
        static (Shop, Eff) Each(Shop s)
        {
            _ = s.Items.Map(item => Guid.NewGuid()); // FERP001
            _ = from slot in s.Slots select DateTime.Now; // FERP001
            _ = s.Owner.IfNone(Guid.NewGuid); // FERP001
            s.Lines.ForEach(Console.WriteLine); // FERP002
            _ = from price in new GetPrice(Guid.NewGuid().ToString()) select price; // FERP001
            return s.Owner.Match(id => (s, Effects.None), () => (s with { At = DateTime.Now }, Effects.None)); // FERP001
        }
        """);

    [Fact]
    public Task Input_and_output_are_reported_and_work_in_memory_is_not() => CheckMembers("""
        static (Shop, Eff) Save(Shop s, System.Data.Common.DbCommand command)
        {
            Console.WriteLine(s); // FERP002
            Console.Error.WriteLine(s); // FERP002
            File.WriteAllText("a", "b"); // FERP002
            using var file = new StreamReader("a"); // FERP002
            command.ExecuteNonQuery(); // FERP002
            Thread.Sleep(1); // FERP002
            using var memory = new StreamWriter(new MemoryStream());
            memory.Write(Path.Combine("a", new FileInfo("b").Name) + Environment.NewLine);
            System.Diagnostics.Debug.Assert(s.Count > 0);
            _ = new HttpRequestMessage(HttpMethod.Get, Http.BaseAddress);
            return (s, Effects.None);
        }
        """);

    [Fact]
    public async Task A_started_task_is_reported_and_a_finished_one_is_not() => Says(await CheckMembers("""
        static async Task<Eff> Fetch() { await Http.GetAsync("a"); return Effects.None; }
        static Task<Eff> Ready() => Task.FromResult(Effects.None);
        static Eff Eager() => Effects.Defer(Fetch());
        static (Shop, Eff) Start(Shop s, Func<Task<Eff>> work, Task<Eff>[] running) => (s, Effects.Batch(
            Effects.Defer(Fetch()), // FERP004
            Effects.Defer(Task.Run(() => Effects.None)), // FERP004
            Effects.Defer(work()), // FERP004
            Eager(), // FERP004
            Effects.Pure(Http.GetStringAsync("a").Result), // FERP004
            Effects.Defer(Task.FromResult(Effects.None)),
            Effects.Defer(Ready()),
            Effects.Defer(running.First().WaitAsync(CancellationToken.None)),
            Effects.Defer(new TaskCompletionSource<Eff>().Task),
            Effects.Defer(Fetch),
            Effects.Defer(work)));
        """), "starts Shop.Fetch (through Shop.Eager)");

    [Fact]
    public async Task A_helper_is_reported_where_the_action_calls_it() => Says(await CheckMembers("""
        record Order { public Guid Id { get; init; } = Guid.NewGuid(); }
        class Receipt { public DateTime At; public Receipt() { At = Stamp(); } }
        bool Expired => At < DateTime.UtcNow;
        static T Logged<T>(T value) { Console.WriteLine(value); return value; }
        static int Even(int n) => n == 0 ? Stamp().Day : Odd(n - 1);
        static int Odd(int n) => Even(n - 1);
        static (Shop, Eff) Use(Shop s)
        {
            _ = Stamp(); // FERP001
            _ = s.Expired; // FERP001
            _ = Logged(1); // FERP002
            _ = Odd(3); // FERP001
            _ = new Order(); // FERP001
            _ = new Order { Id = s.Id };
            _ = new Receipt(); // FERP001
            _ = Local(); // FERP001
            return (s, Effects.None);
            Guid Local() => Guid.NewGuid();
        }
        """), "DateTime.UtcNow (through Shop.Odd)");

    [Fact]
    public Task A_helper_may_have_a_default_or_fill_a_cache() => CheckMembers("""
        static string? name;
        static readonly Dictionary<int, int> Squares = [];
        static DateTime When(DateTime? at = null) => at ?? DateTime.UtcNow;
        static string Name { get { if (name == null) name = "a"; return name; } }
        static int Square(int n) { if (!Squares.TryGetValue(n, out var square)) Squares[n] = square = n * n; return square; }
        static int Cube(int n) { if (Squares.TryGetValue(n, out var cube)) return cube; return Squares[n] = n * n * n; }
        static (Shop, Eff) Use(Shop s) => (s with { At = When(s.At), Topic = name ??= Name, Count = Square(2) + Cube(2) }, Effects.None);
        """);
}
