using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace Ferp.DevTools;

/// <summary>The page as one document. Its policy admits its own script and style, by their hashes, and nothing else.</summary>
internal static partial class InspectorPage
{
    private static readonly string Script = Link("main.js", []);
    private static readonly string Style = Resource("frame.css") + Resource("views.css") + Resource("keys.css") + Resource("story.css");

    public static string LivePolicy { get; } = Policy("'self'");

    public static string Live { get; } = Fill(LivePolicy, "");

    public static string Offline(string recording) =>
        Fill(Policy("'none'"), recording.Replace("&", "&amp;", StringComparison.Ordinal).Replace("<", "&lt;", StringComparison.Ordinal));

    private static string Policy(string connect) =>
        $"default-src 'none'; script-src '{Hash(Script)}'; style-src '{Hash(Style)}'; img-src data:; connect-src {connect}; " +
        "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

    private static string Hash(string text) => $"sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}";

    private static string Fill(string policy, string recording) => Blank().Replace(Resource("index.html"), blank => blank.Groups[1].Value switch
    {
        "policy" => policy,
        "style" => Style,
        "script" => Script,
        _ => recording,
    });

    /// <summary>Joins a module to those that it imports, each in a scope of its own. It knows only named imports and exported declarations.</summary>
    private static string Link(string file, HashSet<string> linked)
    {
        if (!linked.Add(file))
        {
            return "";
        }

        var source = Resource(file);
        var imported = string.Concat(Import().Matches(source).Select(import => Link($"{import.Groups[2].Value}.js", linked)));
        var exported = string.Join(", ", Export().Matches(source).Select(export => export.Groups[2].Value));
        var body = Export().Replace(Import().Replace(source, "const $1 = $$$2;"), "$1 $2");
        return $"{imported}const ${Path.GetFileNameWithoutExtension(file)} = (() => {{\n{body}return {{ {exported} }};\n}})();\n";
    }

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(InspectorPage).Assembly.GetManifestResourceStream(name)!);

        // A browser hashes what it has parsed, and parsing turns CRLF into LF.
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }

    [GeneratedRegex(@"\{\{(\w+)\}\}")]
    private static partial Regex Blank();

    [GeneratedRegex(@"^import (\{[^}]*\}) from '\./(\w+)\.js';", RegexOptions.Multiline)]
    private static partial Regex Import();

    [GeneratedRegex(@"^export (async function|function|class|const) (\w+)", RegexOptions.Multiline)]
    private static partial Regex Export();
}
