namespace Ferp.Tests.DevTools;

public sealed class RedactionTests : IDisposable
{
    private const string Secret = "hunter22";

    private readonly Recorder recorder = new();
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("ferp-devtools-");

    private interface IHasKey
    {
        [Sensitive]
        string Key { get; }
    }

    [Fact]
    public void The_mark_works_wherever_it_can_be_written()
    {
        var state = new object[] { new Login("ann", "a"), new Marked("b", "c"), new Keyed("d"), new Pin(1), Some(new Pin(2)), Shapes.secrets() };

        Assert.Equal(
            "Array(Login(User: 'ann', Password: ***), Marked(Field: ***, Property: ***), Keyed(Key: ***), ***, Some(***), " +
            "Tuple(Item1: Login(User: 'ann', Password: ***), Item2: ***))",
            Recorded.StateOf(state).Show());
    }

    [Fact]
    public void A_secret_in_a_quiet_stores_state_stays_hidden_after_a_busy_one_has_had_more_than_are_remembered()
    {
        var (options, saved) = (new StoreOptions { OnFault = _ => { } }, Path.Combine(folder.FullName, "a.json"));
        recorder.Attach(options);
        var (quiet, busy) = (new App<Login>(new("ann", Secret)).Start(options), new App<Login[]>([]).Start(options));
        for (var step = 0; step < 21; step++)
        {
            busy.Dispatch(_ => ([.. Enumerable.Range(step * 1000, 1000).Select(n => new Login("bob", $"pass{n}"))], Effects.None));
        }

        recorder.Save(saved);
        quiet.Dispatch(login => throw new InvalidOperationException($"{login.Password} was refused."));
        recorder.Save(saved);

        Assert.Contains("[redacted] was refused.", File.ReadAllText(saved));
        Assert.DoesNotContain(Secret, File.ReadAllText(saved));
    }

    [Fact]
    public void A_secret_is_in_neither_a_saved_file_nor_an_export_though_an_error_quoted_it()
    {
        var options = new StoreOptions();
        recorder.Attach(options);
        Shop.Play(options);
        var (saved, exported) = (Path.Combine(folder.FullName, "new", "a.json"), Path.Combine(folder.FullName, "a.html"));

        recorder.Save(saved);
        recorder.Export(exported);

        Assert.All([File.ReadAllText(saved), File.ReadAllText(exported)], text =>
        {
            Assert.Contains("The bank refused [redacted].", text);
            Assert.DoesNotContain(Shop.CardNumber, text);
        });
    }

    [Fact]
    public void Copies_are_hidden_in_members_keys_names_and_effects_even_from_before_the_mark_was_seen()
    {
        var store = recorder.Start(new App<object>($"Bearer {Secret}"));
        Assert.Contains(Secret, recorder.Text());

        store.Dispatch(_ => (new Dictionary<string, Login> { [Secret] = new("ann", Secret) }, Effects.Cancel(Secret)), $"Login {Secret}");

        Assert.DoesNotContain(Secret, recorder.Text());
        Assert.Equal("Dictionary([redacted]: Login(User: 'ann', Password: ***))", recorder.Store()["state"].Show());
        Assert.Equal(["init", "Login [redacted]"], recorder.Store().Entries("step").Select(step => step.Word("name")));
    }

    [Fact]
    public void A_short_secret_is_hidden_where_a_record_printed_itself()
    {
        var store = recorder.Start(new App<Login>(new("ann", "ab")));

        store.Dispatch(s => throw new InvalidOperationException($"Bad {s}"));

        Assert.Equal("Bad Login { User = ann, Password = [redacted] }", recorder.Store().Entries("step")[1]["error"].Word("message"));
    }

    [Fact]
    public void A_secret_that_straddles_the_limit_on_text_is_not_half_shown()
    {
        var padding = new string('x', 3997);

        Assert.Equal($"Login(User: '{padding}[redacted]…', Password: ***)", Recorded.StateOf(new Login(padding + Secret, Secret)).Show());
    }

    [Fact]
    public async Task The_mark_on_a_request_covers_its_result()
    {
        var runners = EffectRunners.Default.With<GetToken, string>((_, _) => new(Secret)).With<Request<Pin, string>, string>((_, _) => new("other"));
        var store = recorder.Start(new App<int>(0), new() { Runners = runners });

        await store.SettleAsync(Effects.Batch(new GetToken(), new Request<Pin, string>(new(1))));

        Assert.Equal(["*** ***", "*** ***"], recorder.Store().Entries("request").Select(request => $"{request["input"].Show()} {request["output"].Show()}"));
    }

    [Fact]
    public void Secrets_stay_hidden_after_more_have_come_than_are_remembered()
    {
        var store = recorder.Start(new App<Vault>(new($"copy of {Secret}", [Secret])));
        for (var round = 0; round < 25; round++)
        {
            store.Become(new("", [.. Enumerable.Range(0, 1000).Select(i => $"s{round}-{i}")]));
        }

        var text = recorder.Text();
        Assert.DoesNotContain(Secret, text);
        Assert.Contains("copy of [redacted]", text);
    }

    public void Dispose() => folder.Delete(recursive: true);

    private sealed record Login(string User, [Sensitive] string Password);

    private sealed record Vault(string Note, [Sensitive] string[] Keys);

    private sealed record Marked([field: Sensitive] string Field, [property: Sensitive] string Property);

    private sealed record Keyed(string Key) : IHasKey;

    [Sensitive]
    private sealed record Pin(int Digits);

    [Sensitive]
    private sealed record GetToken : Request<string>;
}
