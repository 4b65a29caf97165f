namespace Ferp.Tests.Exploring.Planted;

/// <summary>Two saves are in flight, and the server takes the older one last.</summary>
internal sealed class LostUpdate(bool mended) : PlantedApp<LostUpdate.Note>
{
    public override int Shortest => 4;

    public override Explorer<Note> Explorer => new App<Note>(new Note("", Saving: false)).Explore()
        .Dispatch(Gen.Elements("a", "b", "c"), Edit)
        .Answer((Save save, World world) =>
        {
            world.Fake<Server>().Text = save.Text;
            return unit;
        })
        .WhenQuiet("the server has the last edit", (s, world) => world.Fake<Server>().Text == s.Text);

    private Func<Note, (Note, Eff)> Edit(string text) => s => (new(text, Saving: true), mended && s.Saving ? Effects.None : Saving(text));

    private Fx<Eff> Saving(string text) => new Save(text).Map(_ => Act(Saved(text)));

    private Func<Note, (Note, Eff)> Saved(string text) => s => mended && text != s.Text ? (s, Saving(s.Text)) : (s with { Saving = false }, Effects.None);

    internal sealed record Note(string Text, bool Saving);

    private sealed record Save(string Text) : Request<Unit>;

    private sealed class Server
    {
        public string Text { get; set; } = "";
    }
}
