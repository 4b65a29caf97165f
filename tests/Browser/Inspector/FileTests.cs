using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ferp.Tests.Browser;

[Collection(nameof(Chromium))]
[Trait("Category", "Long")]
public sealed class FileTests(Chromium chromium) : InspectorTest(chromium)
{
    /// <summary>Saved by the first release, and never to be changed: every later one must open it.</summary>
    private static readonly string Format1 = Path.Combine(Repository.Root, "tests", "Browser", "Inspector", "format-1.ferp.json");

    [BrowserFact]
    public async Task A_recording_of_format_1_opens_in_every_view()
    {
        var tab = await OpenAsync();

        await tab["#file"].SetInputFilesAsync(Format1);

        await Expect(tab["#status"]).ToHaveTextAsync("format-1.ferp.json");
        await LookAtTheShopAsync(tab);
    }

    [BrowserFact]
    public async Task What_the_page_saves_opens_again_with_no_secret_and_the_live_app_is_a_click_away()
    {
        var (_, tab) = await OpenShopAsync();

        var saved = await DownloadAsync(tab, "save");
        await tab["#file"].SetInputFilesAsync(saved);

        await Expect(tab["#status"]).ToHaveTextAsync(Path.GetFileName(saved));
        await LookAtTheShopAsync(tab);
        Assert.DoesNotContain(DevTools.Shop.CardNumber, await File.ReadAllTextAsync(saved) + await File.ReadAllTextAsync(await DownloadAsync(tab, "export")));
        await tab["#pause"].ClickAsync();
        await Expect(tab["#status"]).ToHaveTextAsync("Live");
        await Expect(tab["#tally"]).ToHaveTextAsync("10 steps");
    }

    [BrowserFact]
    public async Task A_recording_that_an_editor_saved_again_reads_the_same()
    {
        var original = Edited(recording => recording["stores"]![0]!["name"] = "Café 店 🛒");
        var pretty = JsonNode.Parse(original)!.ToJsonString(new()
        {
            WriteIndented = true,
            NewLine = "\r\n",
            Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        }) + "\r\n";
        Encoding[] encodings = [new UTF8Encoding(true), Encoding.Unicode, Encoding.BigEndianUnicode, new UnicodeEncoding(false, false), new UnicodeEncoding(true, false)];
        var tab = await OpenAsync();

        foreach (var (i, encoding) in encodings.Index())
        {
            await PickAsync(tab, $"{i}.json", [.. encoding.GetPreamble(), .. encoding.GetBytes(pretty)]);
            await Expect(tab["#status"]).ToHaveTextAsync($"{i}.json");
            Assert.True(JsonNode.DeepEquals(JsonNode.Parse(original), JsonNode.Parse(await File.ReadAllTextAsync(await DownloadAsync(tab, "save")))));
        }
    }

    [BrowserFact]
    public async Task A_bad_file_is_refused_with_its_reason_and_what_was_on_show_stays()
    {
        var (_, tab) = await OpenShopAsync();
        var good = await File.ReadAllTextAsync(Format1);
        static JsonNode Entry(JsonNode recording, string name) => recording["stores"]![0]!["entries"]!.AsArray().First(entry => (string?)entry!["name"] == name)!;
        (string Content, string Why)[] files =
        [
            ("", "is not a Ferp recording"),
            ("name,price\ntea,2", "is not a Ferp recording"),
            ("""{"about": "ferp-recording"}""", "is not a Ferp recording"),
            ("<!doctype html><p>ferp", "is a page, not a recording"),
            (good[..(good.Length / 2)], "is cut short"),
            ($"{good},", "is damaged: it is not valid JSON"),
            ($$"""{"format": "ferp-recording", "x": {{new string('[', 100_000)}}""", "is nested more than 200 levels deep"),
            (Edited(recording => recording["version"] = 2), "is in format 2, and this inspector reads format 1"),
            (Edited(recording => recording["stores"]![0]!["entries"]![0]!["name"] = 5), "is damaged: stores[0].entries[0].name is missing or wrong"),
            (Edited(recording => Entry(recording, "init")["cause"] = 1), ".cause is missing or wrong"),
            (Edited(recording => Entry(recording, "Add")["changes"]![0]!["path"] = new JsonArray(0, 99, 0)), "is damaged: its changes do not fit its state"),
        ];

        foreach (var (i, (content, why)) in files.Index())
        {
            await PickAsync(tab, $"bad-{i}", Encoding.UTF8.GetBytes(content));
            await Expect(tab["#problem .name"]).ToHaveTextAsync($"bad-{i}");
            await Expect(tab["#problem"]).ToContainTextAsync(why);
        }

        await PickAsync(tab, "latin", Encoding.Latin1.GetBytes(good.Replace("scones", "crêpes", StringComparison.Ordinal)));
        await Expect(tab["#problem"]).ToContainTextAsync("an encoding other than UTF-8 or UTF-16");
        using (var sparse = File.Create(PathOf("huge")))
        {
            sparse.SetLength(257 << 20);
        }

        await tab["#file"].SetInputFilesAsync(PathOf("huge"));
        await Expect(tab["#problem"]).ToContainTextAsync("huge is larger than 256 MiB");
        await Expect(tab["#status"]).ToHaveTextAsync("Live");
        await Expect(tab["#tally"]).ToHaveTextAsync("10 steps");
    }

    private static string Edited(Action<JsonNode> edit)
    {
        var recording = JsonNode.Parse(File.ReadAllText(Format1))!;
        edit(recording);
        return recording.ToJsonString(JsonSerializerOptions.Default);
    }

    private static Task PickAsync(Tab tab, string name, byte[] content) =>
        tab["#file"].SetInputFilesAsync(new FilePayload { Name = name, MimeType = "application/json", Buffer = content });
}
