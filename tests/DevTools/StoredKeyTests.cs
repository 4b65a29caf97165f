using Ferp.Persistence;
using Ferp.StateMachines;

namespace Ferp.Tests.DevTools;

public sealed class StoredKeyTests : IDisposable
{
    private const string Secret = "hunter22";

    private static readonly Kind<Safe, Note> Kind = new("safe") { Tags = s => [s.IsOpen ? "in use" : null], History = new(10, TimeSpan.FromDays(1)) };

    private static readonly Machine<Safe, bool, string> Door = new(
        "Door", Lens<Safe, bool>.New(s => s.IsOpen, open => s => s with { IsOpen = open }), (machine, _) => machine.Configure(false).Permit("Open", true));

    private static readonly Kind<Locker, Stow> Lockers = new("locker") { Tags = s => [$"by {s.Code}", .. s.Lid.Map(lid => $"{lid.Latch}".ToLowerInvariant())] };

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("ferp-devtools-");
    private readonly TaskCompletionSource parked = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Dispose() => folder.Delete(recursive: true);

    [Fact]
    public async Task A_secret_is_in_no_answer_though_only_storage_has_it_and_an_error_quotes_it()
    {
        await using (var first = await StartAsync())
        {
            await first.Services.GetRequiredService<IStores>().GetStore(Kind, "a").AskAsync(new Note(Secret, Charges: true));
            await parked.Task.WaitAsync(Recorded.Patience);
        }

        await using var site = await StartAsync();
        var (key, list, stuck) = (await AskAsync(site, "key&kind=safe&key=a"), await AskAsync(site, "list&kind=safe"), await AskAsync(site, "stuck"));

        Assert.DoesNotContain(Secret, $"{key}{list}{stuck}");
        Assert.Equal("The bank refused [redacted].", Assert.Single(stuck.All("stuck")).Word("error"));
        var turn = Assert.Single(key.All("turns"));
        Assert.Equal(
            ["Safe(IsOpen: true, Code: ***)", "Safe(IsOpen: true, Code: ***)", "Note(Code: ***, Charges: true, PassTo: null)", "Charge(Amount: 1, Card: ***)", "Safe(IsOpen: true, Code: ***)"],
            new[] { list.All("keys")[0]["state"], turn["state"], turn["message"], turn.All("sent")[0]["what"], turn["reply"] }.Select(stored => stored!["value"].Show()));
    }

    [Fact]
    public async Task A_secret_is_hidden_in_tags_and_in_what_passes_between_two_keys_whichever_of_them_holds_it()
    {
        await using (var first = await StartAsync())
        {
            var stores = first.Services.GetRequiredService<IStores>();
            await stores.GetStore(Lockers, "receiver").SendAsync(new Stow("code-of-receiver", Items: 900));
            await stores.GetStore(Lockers, "sender").SendAsync(new Stow("code-of-sender", Items: 900, Tells: "receiver"));
            await parked.Task.WaitAsync(Recorded.Patience);
        }

        await using var site = await StartAsync();
        var answers = await Task.WhenAll(((string[])["key&key=sender", "key&key=receiver", "stuck", "counts", "list"]).Select(each => AskAsync(site, $"{each}&kind=locker")));

        Assert.DoesNotContain("code-of", string.Concat(answers.Select(answer => $"{answer}")));
        Assert.All([answers[0].All("owed"), answers[1].All("owed"), answers[2].All("stuck")], work => Assert.Equal("[redacted] does not fit [redacted].", Assert.Single(work).Word("error")));
        Assert.Equal(("shut", "2"), (Assert.Single(answers[3].All("tags")).Word("name"), answers[3].Word("secretTags")));
        Assert.Equal(["by [redacted]", "shut"], answers[4].All("keys")[0].All("tags").Select(tag => $"{tag}").Order(StringComparer.Ordinal));
    }

    [Fact]
    public async Task Tags_that_each_have_few_keys_crowd_out_neither_a_common_tag_nor_a_rare_phase_of_a_child()
    {
        await using var site = await StartAsync();
        var stores = site.Services.GetRequiredService<IStores>();
        await Task.WhenAll(Enumerable.Range(0, 600).Select(n => stores.GetStore(Lockers, $"{n:000}").SendAsync(new Stow($"{n / 3}", n is 1 ? null : n is 599 ? Latch.Forced : Latch.Shut)).AsTask()));

        var (counts, machine) = (await AskAsync(site, "counts&kind=locker"), Assert.Single((await AskAsync(site, "phases&kind=locker")).All("machines")));

        Assert.Equal((100, "true"), (counts.All("tags").Count, counts.Word("isCut")));
        Assert.Equal("shut=598", $"{counts.All("tags")[0]["name"]}={counts.All("tags")[0]["count"]}");
        Assert.Equal(["Forced=1", "Shut=598"], machine.All("counts").Select(each => $"{each["name"]}={each["count"]}").Order(StringComparer.Ordinal));
        Assert.Null(machine["sampled"]);
        Assert.Equal("Forced", Assert.Single((await AskAsync(site, "key&kind=locker&key=599")).All("machines")).Word("phase"));
    }

    [Fact]
    public async Task A_key_is_followed_into_the_keys_that_it_told_and_by_its_trace_beyond_them()
    {
        await using var site = await StartAsync();
        var stores = site.Services.GetRequiredService<IStores>();
        foreach (var sender in (string[])["a", "stranger"])
        {
            using var request = new System.Diagnostics.Activity("request").Start();
            await stores.GetStore(Kind, sender).SendAsync(new Note(sender, PassTo: "b,c"));
            await stores.GetStore(Kind, "c").WatchAsync().FirstAsync(s => s.Code == sender).AsTask().WaitAsync(Recorded.Patience);
        }

        var turns = (await AskAsync(site, "key&kind=safe&key=a")).All("turns");

        Assert.Equal(["caller>a", "a>b", "b>c"], turns.Select(turn => $"{turn["from"].Word("key") ?? turn.Word("source")}>{turn["of"].Word("key")}"));
        Assert.Equal([null, "true"], (await AskAsync(site, "key&kind=safe&key=c")).All("turns").Select(turn => turn.Word("changesSecret")));
    }

    [Fact]
    public async Task Phases_that_are_not_tags_are_counted_from_states_and_past_a_limit_from_a_sample()
    {
        await using var site = await StartAsync();
        var stores = site.Services.GetRequiredService<IStores>();
        Task FillAsync(int count) => Task.WhenAll(Enumerable.Range(0, count).Select(n => stores.GetStore(Kind, $"{n:000}").SendAsync(new Note(n % 4 == 0 ? "shut" : "open")).AsTask()));
        async Task<string> PhasesAsync() => Assert.Single((await AskAsync(site, "phases&kind=safe")).All("machines")) is var machine
            ? $"{machine["name"]} {string.Join(' ', machine.All("counts").Select(each => $"{each["name"]}={each["count"]}"))} {machine["sampled"]}"
            : "";

        await FillAsync(4);
        Assert.Equal($"{Door} False=1 True=3 ", await PhasesAsync());
        await FillAsync(501);
        Assert.Equal($"{Door} False=125 True=375 500", await PhasesAsync());
    }

    [Fact]
    public async Task Keys_have_the_guards_of_the_recording_and_a_bad_question_is_told_why()
    {
        await using var site = await StartAsync();
        (string Request, int Status, string Says)[] cases =
        [
            ("GET /ferp/keys?ask=kinds|Pretend-From: 192.0.2.1", 403, "without InspectorOptions.Policy"),
            ("GET /ferp/keys?ask=kinds|Sec-Fetch-Site: cross-site", 403, "another origin"),
            ("POST /ferp/keys?ask=kinds", 405, "read-only"),
            ("GET /ferp/keys?ask=list&kind=sfae", 404, "no kind named 'sfae'"),
            ("GET /ferp/keys?ask=delete&kind=safe", 400, "Ask for kinds"),
            ($"GET /ferp/keys?ask=key&kind=safe&key={new string('k', 3000)}", 400, "at most 2048"),
            ("GET /ferp/keys?ask=key&kind=safe&key=%00%ED%A0%80", 200, "\"stored\":[]"),
        ];

        foreach (var (request, status, says) in cases)
        {
            using var response = await site.SendAsync(request);
            Assert.Equal(status, (int)response.StatusCode);
            Assert.Contains(says, await response.Content.ReadAsStringAsync());
        }

        await using var closed = await Site.StartAsync("Production");
        Assert.Equal(404, (int)(await closed.SendAsync("GET /ferp/keys?ask=kinds")).StatusCode);
    }

    private static async Task<JsonNode> AskAsync(Site site, string question) =>
        Recorded.Parse(await (await site.SendAsync($"GET /ferp/keys?ask={question}")).EnsureSuccessStatusCode().Content.ReadAsStringAsync());

    private static (Safe, Eff) Update(Note note, Safe _) => new Safe(note.Code != "shut", note.Code) is var next && note.PassTo?.Split(',', 2) is [var to, .. var rest]
        ? (next, Kind.Tell(to, note with { PassTo = rest.FirstOrDefault() }))
        : (next, Effects.Batch(note.Charges ? Effects.Outbox(new Charge(1, note.Code)) : Effects.None, Effects.Reply(next)));

    private static (Locker, Eff) Update(Stow stow, Locker s) => stow.Copy is not null ? throw new InvalidOperationException($"{stow.Copy} does not fit {s.Code}.") : (
        new([.. Enumerable.Range(0, stow.Items)], stow.Code, stow.Latch is { } latch ? new Lid(latch) : None),
        stow.Tells is null ? Effects.None : Lockers.Tell(stow.Tells, new Stow("", Copy: stow.Code)));

    private Task<Site> StartAsync() => Site.StartAsync(add: services =>
    {
        services.AddFerpStores(Path.Combine(folder.FullName, "keys.db"))
            .AddFerp(Kind, _ => new App<Safe, Note>(new(false, ""), Update))
            .AddRunner<Charge, string>((charge, _) => throw new IOException($"The bank refused {charge.Card}."))
            .Configure(options => (options.Outbox, options.OnFault) = (new() { Retry = Schedule.Never }, _ => parked.TrySetResult()));
        services.AddFerp(Lockers, _ => new App<Locker, Stow>(new([], "", None), Update))
            .Configure(options => options.OnFault = fault => _ = fault.Exception.Message.Contains("is parked", StringComparison.Ordinal) && parked.TrySetResult());
    });

    internal enum Latch { Shut, Forced }

    /// <summary>Its contents may be more than a row of a list shows, and they come before its secret.</summary>
    internal sealed record Locker(int[] Contents, [Sensitive] string Code, Option<Lid> Lid);

    internal sealed record Lid(Latch Latch)
    {
        public static readonly Machine<Lid, Latch, string> Machine = new(
            "Lid", Lens<Lid, Latch>.New(s => s.Latch, latch => _ => new(latch)), (machine, _) => machine.Configure(Latch.Shut).Permit("Force", Latch.Forced));
    }

    internal sealed record Stow([Sensitive] string Code, Latch? Latch = Latch.Shut, int Items = 0, string? Tells = null, string? Copy = null);

    internal sealed record Safe(bool IsOpen, [Sensitive] string Code);

    internal sealed record Note([Sensitive] string Code, bool Charges = false, string? PassTo = null) : IRepliesWith<Safe>;
}
