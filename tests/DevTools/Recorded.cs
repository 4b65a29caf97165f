using System.Text;

namespace Ferp.Tests.DevTools;

/// <summary>Reads recordings as another program would, by docs/recording-format.md.</summary>
internal static class Recorded
{
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    public static Store<T> Start<T>(this Recorder recorder, App<T> app, StoreOptions? options = null)
    {
        options ??= new();
        options.OnFault ??= _ => { };
        recorder.Attach(options);
        return app.Start(options);
    }

    public static void Become<T>(this Store<T> store, T state) => Assert.True(store.Dispatch(_ => (state, Effects.None), "Become"));

    public static string Text(this Recorder recorder) => Encoding.UTF8.GetString(recorder.Read());

    public static JsonNode Parse(string json) => JsonNode.Parse(json, documentOptions: new() { MaxDepth = 200 })!;

    public static JsonNode Store(this Recorder recorder) => Assert.Single(Parse(recorder.Text()).All("stores"));

    public static List<JsonNode> All(this JsonNode node, string name) => [.. (node[name]?.AsArray() ?? []).Select(item => item!)];

    public static List<JsonNode> Entries(this JsonNode store, string kind) => store.All("entries").FindAll(entry => entry.Word("kind") == kind);

    public static string? Word(this JsonNode? node, string name) => node?[name]?.ToString();

    /// <summary>What a recording holds of a value, once it has been a store's state.</summary>
    public static JsonNode StateOf(object value)
    {
        var recorder = new Recorder();
        recorder.Start(new App<object>(value));
        return recorder.Store()["state"]!;
    }

    public static string Show(this JsonNode? value) => (value.Word("key") is { } key ? $"{key}: " : "") + value.Word("kind") switch
    {
        "string" => $"'{value.Word("text")}'",
        "placeholder" => $"<{value.Word("text")}>",
        "redacted" => "***",
        "record" or "list" or "map" => $"{value.Word("type")}({string.Join(", ", value!.All("items").Select(Show))})",
        _ => value.Word("text"),
    };
}
