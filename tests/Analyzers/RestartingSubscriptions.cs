namespace Ferp.Tests.Analyzers;

public class RestartingSubscriptions
{
    [Fact]
    public async Task A_source_that_is_new_at_each_listing_is_reported() => Says(await CheckMembers("""
        class Socket { public IDisposable Open(IDispatcher<Shop> d) => Listen(d, this); }
        IDisposable Own(IDispatcher<Shop> d) => Listen(d, Topic);
        static Func<IDispatcher<Shop>, IDisposable> On(string topic) => d => Listen(d, topic);
        static Sub For(string topic) => Subscriptions.Of<Shop>(d => Listen(d, topic)); // FERP005
        Sub Mine => Subscriptions.Of<Shop>(d => Listen(d, Topic)); // FERP005
        static IEnumerable<Sub?> List(Shop s)
        {
            IDisposable Local(IDispatcher<Shop> d) => Listen(d, s.Topic);
            yield return Subscriptions.Of<Shop>(d => Listen(d, s.Topic)); // FERP005
            yield return Subscriptions.Of<Shop, int>(async (d, n, cancel) => await Task.Delay(s.Count, cancel), 1); // FERP005
            yield return Subscriptions.Of<Shop>(Local); // FERP005
            yield return Subscriptions.Of<Shop>(d => Local(d)); // FERP005
            yield return Subscriptions.Of<Shop>(s.Own); // FERP005
            yield return Subscriptions.Of<Shop>(new Socket().Open); // FERP005
            yield return Subscriptions.Of(On(s.Topic)); // FERP005
        }
        static App<Shop> Make(Shop first) => new(first) { Subscribe = s => s.Items.Map(item => Subscriptions.Of<Shop>(d => Listen(d, item))) }; // FERP005
        """), "captures 'topic'");

    [Fact]
    public Task A_source_that_stays_the_same_is_not_reported() => CheckMembers("""
        class Service(Channel<int> channel)
        {
            IDisposable Open(IDispatcher<Shop> d) => Listen(d, channel);
            public IEnumerable<Sub?> List(Shop s) => [Subscriptions.Of<Shop>(Open), Subscriptions.Of<Shop>(d => Listen(d, channel))];
        }
        static Func<Shop, IEnumerable<Sub?>> Listing(Channel<int> channel) => s => [Subscriptions.Of<Shop>(d => Listen(d, channel))];
        static App<Shop> Make(Shop first, Channel<int> channel)
        {
            var once = Subscriptions.Of<Shop, int[]>((d, slots) => Listen(d, first), [1]);
            Func<IDispatcher<Shop>, IDisposable> kept = d => Listen(d, channel);
            return new(first)
            {
                Subscribe = s =>
                {
                    const int Port = 1;
                    return
                    [
                        once,
                        Subscriptions.Of(kept),
                        Subscriptions.Of<Shop>(d => Listen(d, channel)),
                        Subscriptions.Of<Shop>(d => Listen(d, (Port, nameof(s)))),
                        Subscriptions.Of<Shop, string>(Listen, s.Topic),
                        Subscriptions.Of<Shop, string>(static (d, topic) => Subscriptions.Cleanup(() => Listen(d, topic)), s.Topic),
                        Subscriptions.Every<Shop>(TimeSpan.FromSeconds(1), now => (now with { Count = s.Count }, Effects.None)),
                        Subscriptions.From(channel.Reader, n => Effects.Send(n + s.Count)),
                        Subscriptions.For(s.Topic, topic => [Subscriptions.Of<Shop>(d => Listen(d, topic))]),
                    ];
                },
            };
        }
        """);

    [Fact]
    public async Task An_argument_that_is_new_and_compared_by_reference_is_reported() => Says(await CheckMembers("""
        class Settings { public int Port; }
        record Filter(string[] Topics);
        record Prices(List<string> Skus) : Feed<decimal>;
        string[] Topics => Topic.Split(',');
        static async IAsyncEnumerable<int> Ticks() { await Task.Yield(); yield return 1; }
        static IEnumerable<Sub?> List(Shop s)
        {
            var settings = new Settings { Port = s.Count };
            return
            [
                Subscriptions.Of<Shop, Settings>(Listen, settings), // FERP006
                Subscriptions.Of<Shop, int[]>(Listen, [s.Count]), // FERP006
                Subscriptions.Of<Shop, List<int>>(Listen, s.Slots.ToList()), // FERP006
                Subscriptions.Of<Shop, string[]>(Listen, s.Topics), // FERP006
                Subscriptions.Of<Shop, Filter>(Listen, new([s.Topic])), // FERP006
                Subscriptions.Of<Shop, (int, int[])>(Listen, (1, new[] { 2 })), // FERP006
                Subscriptions.Of<Shop, Func<int>>(Listen, () => s.Count), // FERP006
                Subscriptions.From(new Prices([s.Topic]), price => Effects.None), // FERP006
                Subscriptions.From(Ticks(), tick => Effects.None), // FERP006
                Subscriptions.Job(new[] { s.Id }, Effects.None), // FERP006
                Subscriptions.After(TimeSpan.Zero, Effects.None).WithKey(new object()), // FERP006
            ];
        }
        """), "a new string[] each time");

    [Fact]
    public Task An_argument_with_value_equality_or_a_long_life_is_not_reported() => CheckMembers("""
        record Filter(int[] Slots);
        record Copied(int[] Slots) { public Seq<int> Items { get; } = Slots.ToSeq(); public virtual bool Equals(Copied? other) => Items == other?.Items; public override int GetHashCode() => 0; }
        record Converted { public Converted(int[] slots) => Items = slots.ToSeq(); public Seq<int> Items { get; } }
        static List<int>? cached;
        static List<int> Cached => cached ??= new();
        static App<Shop> Make(Shop first)
        {
            var fixedSlots = new[] { 1 };
            return new(first)
            {
                Subscribe = s =>
                [
                    Subscriptions.Of<Shop, int[]>(Listen, fixedSlots),
                    Subscriptions.Of<Shop, int[]>(Listen, s.Slots),
                    Subscriptions.Of<Shop, int[]>(Listen, []),
                    Subscriptions.Of<Shop, List<int>>(Listen, Cached),
                    Subscriptions.Of<Shop, HttpClient>(Listen, Http),
                    Subscriptions.Of<Shop, Uri>(Listen, new Uri(s.Topic)),
                    Subscriptions.Of<Shop, Seq<int>>(Listen, s.Slots.Where(slot => slot > 0).ToSeq()),
                    Subscriptions.Of<Shop, Filter>(Listen, new(s.Slots)),
                    Subscriptions.Of<Shop, Copied>(Listen, new([1])),
                    Subscriptions.Of<Shop, Converted>(Listen, new([1])),
                    Subscriptions.Of<Shop, Func<int>>(Listen, () => 1),
                    Subscriptions.Job(new { s.Id }, Effects.Batch(new[] { Effects.None })).WithKey((s.Id, $"{s.Count}")),
                ],
            };
        }
        """);
}
