namespace Ferp.Tests.Properties.Docs;

public class ActionsPage
{
    #region counter
    record Counter(int Count)
    {
        // A naked action.
        public static (Counter, Eff) Increment(Counter s) => (s with { Count = s.Count + 1 }, Effects.None);

        // A builder: it takes arguments and gives an action.
        public static Func<Counter, (Counter, Eff)> Add(int n) => s => (s with { Count = s.Count + n }, Effects.None);
    }
    #endregion

    #region messages
    abstract record Message;
    sealed record Ring(string Who) : Message;
    sealed record Unlock : Message;

    static (bool, Eff) Update(Message message, bool open) => message switch
    {
        Ring("postie") => (open, Effects.Delay(TimeSpan.FromSeconds(1), Effects.Send(new Unlock()))),
        Unlock => (true, Effects.None),
        _ => (open, Effects.None),
    };
    #endregion

    [Fact]
    public async Task A_store_is_started_and_used()
    {
        #region store
        var app = new App<Counter>(new Counter(0)) { Observe = step => Console.WriteLine(step) };

        await using Store<Counter> store = app.Start();
        store.Dispatch(Counter.Increment);
        Counter after = await store.DispatchAsync(Counter.Add(2));
        #endregion

        Assert.Equal(3, after.Count);
    }

    [Fact]
    public void Messages_go_to_the_update_function()
    {
        var time = new FakeTimeProvider();
        var options = new StoreOptions { TimeProvider = time };
        #region send
        var door = new App<bool, Message>(false, Effects.None, Update).Start(options);
        door.Send(new Ring("postie"));
        #endregion

        Assert.False(door.State);
        time.Advance(TimeSpan.FromSeconds(1));
        Assert.True(door.State);
    }
}
