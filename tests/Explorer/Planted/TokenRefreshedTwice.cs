namespace Ferp.Tests.Exploring.Planted;

/// <summary>A call made with an old token is refused after that token has been replaced, and replaces it again.</summary>
internal sealed class TokenRefreshedTwice(bool mended) : PlantedApp<TokenRefreshedTwice.Client>
{
    public override int Shortest => 5;

    public override Explorer<Client> Explorer => new App<Client>(new Client(Token: 0, Refreshing: false, Waiting: 0)).Explore()
        .Dispatch(Call)
        .Answer((Get get) => get.Token > 0)
        .Answer((Refresh refresh) => refresh.Token + 1)
        .Always("one expiry, one refresh", (_, world) => world.Made<Refresh>().Count <= 1);

    private (Client, Eff) Call(Client s) =>
        s.Refreshing ? (s with { Waiting = s.Waiting + 1 }, Effects.None) : (s, new Get(s.Token).Map(allowed => allowed ? Effects.None : Act(Refused(s.Token))));

    private Func<Client, (Client, Eff)> Refused(int token) => s =>
        s.Refreshing || (mended && token != s.Token)
            ? Call(s)
            : (s with { Refreshing = true, Waiting = 1 }, new Refresh(s.Token).Map(fresh => Act(Refreshed(fresh))));

    private Func<Client, (Client, Eff)> Refreshed(int token) => s => (new(token, false, 0), Effects.Batch(Enumerable.Repeat(Act(Call), s.Waiting)));

    internal sealed record Client(int Token, bool Refreshing, int Waiting);

    private sealed record Get(int Token) : Request<bool>;

    private sealed record Refresh(int Token) : Request<int>;
}
