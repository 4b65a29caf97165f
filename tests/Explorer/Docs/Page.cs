namespace Ferp.Tests.Exploring.Docs;

/// <summary>The manual's pages, for tests that pin what they show.</summary>
internal static class Page
{
    public static void AssertShows(string page, string output)
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(page)!);
        Assert.True(reader.ReadToEnd().Contains($"```text\n{output}\n```", StringComparison.Ordinal), $"{page} does not show:\n{output}");
    }
}
