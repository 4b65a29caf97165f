using System.Text.RegularExpressions;
using Ferp.Tests.Integration.Samples;

namespace Ferp.Tests.Integration.Manual;

/// <summary>Keeps the docs true to the code.</summary>
public partial class ManualTests
{
    private static readonly string[] Compiled = [.. Files("*.cs").Concat(Files("*.fs")).Select(file => Bare(File.ReadAllText(file)))];

    public static TheoryData<string> Pages => [.. Files("*.md").Select(page => Path.GetRelativePath(Repository.Root, page))];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_block_of_code_stands_in_a_compiled_file_and_every_link_leads_somewhere(string page)
    {
        var path = Path.Combine(Repository.Root, page);
        var text = File.ReadAllText(path);

        // The tutorial's code is compiled from its pages, by eng/follow-tutorial.sh.
        Assert.All(CodeBlock().Matches(text).Where(_ => Path.GetDirectoryName(page) != Path.Combine("docs", "tutorial")), block => Assert.True(
            Compiled.Any(source => source.Contains(Bare(block.Groups[1].Value), StringComparison.Ordinal)),
            $"No test or sample holds this code:\n{block.Groups[1].Value}"));
        Assert.All(Link().Matches(CodeBlock().Replace(text, "")), link =>
        {
            var target = link.Groups[1].Length == 0 ? path : Path.Combine(Path.GetDirectoryName(path)!, link.Groups[1].Value);
            Assert.True(Path.Exists(target), $"There is no {link.Groups[1].Value}.");
            Assert.True(!link.Groups[2].Success || Anchors(target).Contains(link.Groups[2].Value), $"{Path.GetFileName(target)} has no heading for #{link.Groups[2].Value}.");
        });
    }

    [Fact]
    public void The_index_lists_every_page()
    {
        var docs = Path.Combine(Repository.Root, "docs");
        var listed = Link().Matches(File.ReadAllText(Path.Combine(docs, "README.md"))).Select(link => link.Groups[1].Value).Append("README.md");

        Assert.Empty(Directory.EnumerateFiles(docs, "*.md", SearchOption.AllDirectories).Select(page => Path.GetRelativePath(docs, page).Replace('\\', '/')).Except(listed));
    }

    [Fact]
    public void Every_property_that_the_laws_name_exists()
    {
        var named = PropertyName().Matches(File.ReadAllText(Path.Combine(Repository.Root, "docs", "laws.md"))).Select(name => name.Groups[1].Value).ToList();

        Assert.Equal(7 + 5 + 6 + 5 + 8, named.DistinctBy(name => name[..2]).Count());
        Assert.All(named, name => Assert.Contains(Compiled, source => source.Contains($" {name}(", StringComparison.Ordinal)));
    }

    private static IEnumerable<string> Files(string pattern) => Directory.EnumerateFiles(Repository.Root, pattern, SearchOption.AllDirectories)
        .Where(file => !Path.GetRelativePath(Repository.Root, file).Split(Path.DirectorySeparatorChar).Any(IsGenerated));

    private static IEnumerable<string> Anchors(string page) => File.ReadLines(page).Where(line => line.StartsWith('#'))
        .Select(heading => string.Concat(heading.TrimStart('#', ' ').ToLowerInvariant().Replace(' ', '-').Where(each => char.IsLetterOrDigit(each) || each is '-' or '_')));

    private static bool IsGenerated(string folder) => folder is "bin" or "obj" or "node_modules" or "artifacts" or "StrykerOutput" or "BenchmarkDotNet.Artifacts";

    private static string Bare(string code) => string.Join('\n', code.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries));

    [GeneratedRegex(@"```(?:csharp|fsharp)\r?\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();

    [GeneratedRegex(@"\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)")]
    private static partial Regex Link();

    [GeneratedRegex(@"`([OESFD]\d_\w+)`")]
    private static partial Regex PropertyName();
}
