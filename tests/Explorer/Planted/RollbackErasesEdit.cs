namespace Ferp.Tests.Exploring.Planted;

/// <summary>A failed optimistic update restores a snapshot, and so erases another that succeeded.</summary>
internal sealed class RollbackErasesEdit(bool mended) : PlantedApp<RollbackErasesEdit.Inbox>
{
    public override int Shortest => 4;

    public override Explorer<Inbox> Explorer => new App<Inbox>(new Inbox(Empty)).Explore()
        .Dispatch(Gen.Choose(1, 50), Starring)
        .MayFail<Star>()
        .WhenQuiet("the stars are the server's", (s, world) => s.Starred == toSet(world.Served<Star>().Map(star => star.Mail)));

    private Func<Inbox, (Inbox, Eff)> Starring(int mail) => s => s.Starred.Contains(mail)
        ? (s, Effects.None)
        : (new(s.Starred.Add(mail)), new Star(mail).Match(_ => Effects.None, _ => Act(RollBack(mail, s))));

    private Func<Inbox, (Inbox, Eff)> RollBack(int mail, Inbox before) => s => (mended ? new(s.Starred.Remove(mail)) : before, Effects.None);

    internal sealed record Inbox(Set<int> Starred);

    private sealed record Star(int Mail) : Request<Unit>;
}
