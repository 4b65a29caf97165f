namespace Ferp.Tests.Exploring.Planted;

/// <summary>A room is joined after its user has logged out, and its messages go on arriving.</summary>
internal sealed class FeedOutlivesLogout(bool mended) : PlantedApp<FeedOutlivesLogout.Chat>
{
    private static readonly App<Chat> App = new(new Chat(None, None, 0))
    {
        Subscribe = s => [.. s.Room.Map(room => Subscriptions.From<string, Chat>(new Messages(room), Arrived))],
    };

    public override int Shortest => 4;

    public override Explorer<Chat> Explorer => App.Explore()
        .Dispatch(["ann", "bob"], LogIn, when: s => s.User.IsNone)
        .Dispatch(["news", "sport"], Enter, when: s => s.User.IsSome)
        .Dispatch(LogOut)
        .Emit(Gen.Elements("hello", "bye"))
        .Always("nothing listens after logout", (s, world) => s.User.IsSome || world.Feeds<Messages>().IsEmpty);

    private static Func<Chat, (Chat, Eff)> LogIn(string user) => s => (s with { User = user }, Effects.None);

    private static Func<Chat, (Chat, Eff)> Enter(string room) => s => (s, new Join(room).Map(_ => Act(Joined(room))).Latest("join"));

    private static Func<Chat, (Chat, Eff)> Joined(string room) => s => (s with { Room = room }, Effects.None);

    private static Func<Chat, (Chat, Eff)> Arrived(string message) => s => (s with { Unread = s.Unread + 1 }, Effects.None);

    private (Chat, Eff) LogOut(Chat s) => (App.Initial, mended ? Effects.Cancel("join") : Effects.None);

    internal sealed record Chat(Option<string> User, Option<string> Room, int Unread);

    private sealed record Join(string Room) : Request<Unit>;

    private sealed record Messages(string Room) : Feed<string>;
}
