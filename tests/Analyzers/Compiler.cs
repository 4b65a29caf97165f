using System.Collections.Immutable;
using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Tests.Analyzers;

/// <summary>Compiles code with the analyzer on. A line that should get a warning ends in a comment with its id, and no other may get one.</summary>
internal static partial class Compiler
{
    public static readonly string AnalyzerPath = Path.Combine(AppContext.BaseDirectory, "Ferp.Analyzers.dll");

    private static readonly AnalyzerFileReference Shipped = new(AnalyzerPath, new Loader());

    public static readonly ImmutableArray<DiagnosticAnalyzer> Loaded = Shipped.GetAnalyzers(LanguageNames.CSharp);

    public const string GlobalUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Net.Http;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    private const string Imports = "using Ferp.Functional; using Ferp.StateMachines; using Stateless; using LanguageExt; using static LanguageExt.Prelude; using Xunit; using System.Threading.Channels; ";

    public const string Model = Imports + """
        record Line(string Sku) { public int Count { get; set; } }
        record GetPrice(string Sku) : Request<decimal>;
        record Cart(int Total)
        {
            public static (Cart, Eff) Clear(Cart cart) => (new Cart(0), Effects.None);
        }
        record Door(bool Open)
        {
            public static (Door, Eff) Shut(Door door) => (new Door(false), Effects.None);
        }
        partial record Shop(int Count, string Topic, DateTime At, Guid Id, Seq<int> Items, Option<Guid> Owner, Cart Cart, List<Line> Lines, int[] Slots)
        {
            public int Loose { get; set; }
            public static readonly HttpClient Http = new();
            public static readonly Child<Shop, Cart> InCart = Child.Of(Lens<Shop, Cart>.New(s => s.Cart, cart => s => s with { Cart = cart }));
            public static (Shop, Eff) Tick(Shop s) => (s with { Count = s.Count + 1 }, Effects.None);
            public static IDisposable Listen<T>(IDispatcher<Shop> dispatcher, T argument) => new CancellationTokenSource();
            public static DateTime Stamp() => DateTime.UtcNow;
        }
        """;

    public static readonly MetadataReference[] References =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => Referenced().IsMatch(Path.GetFileName(path)))
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    /// <summary>Checks members of the state <c>Shop</c>, whose other members are in another file.</summary>
    public static Task<ImmutableArray<Diagnostic>> CheckMembers(string members) => Check(InShop(members), Model);

    public static string InShop(string members) => $"{Imports}partial record Shop {{ {members}\n}}";

    public static async Task<ImmutableArray<Diagnostic>> Check(string code, string otherFile = "", OutputKind kind = OutputKind.DynamicallyLinkedLibrary)
    {
        var (compilation, misuses) = Generate(Compile(kind, code, otherFile));
        Assert.Empty(compilation.GetDiagnostics().Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error));

        var found = misuses.AddRange(await compilation.WithAnalyzers(Loaded).GetAnalyzerDiagnosticsAsync());

        var lines = code.Split('\n');
        var expected = lines.SelectMany((line, number) => Id().Matches(line).Select(id => $"{id.Value} on line {number}: {line.Trim()}")).ToList();
        List<string> surplus = [];
        foreach (var diagnostic in found)
        {
            var number = diagnostic.Location.GetLineSpan().StartLinePosition.Line;
            if (diagnostic.Location.SourceTree != compilation.SyntaxTrees.First() || !expected.Remove($"{diagnostic.Id} on line {number}: {lines[number].Trim()}"))
                surplus.Add($"Not expected: {diagnostic}");
        }
        Assert.True(expected.Count + surplus.Count == 0, string.Join('\n', expected.Select(missed => $"Missed: {missed}").Concat(surplus)));
        return found;
    }

    public static CSharpCompilation Compile(OutputKind kind, params string[] files) => CSharpCompilation.Create(
        "User", files.Append(GlobalUsings).Select(file => CSharpSyntaxTree.ParseText(file)), References, new(kind, nullableContextOptions: NullableContextOptions.Enable));

    public static GeneratorDriver Generators() =>
        CSharpGeneratorDriver.Create(Shipped.GetGenerators(LanguageNames.CSharp), driverOptions: new(default, trackIncrementalGeneratorSteps: true));

    public static (Compilation Output, ImmutableArray<Diagnostic> Misuses) Generate(Compilation input)
    {
        Generators().RunGeneratorsAndUpdateCompilation(input, out var output, out var misuses);
        return (output, misuses);
    }

    public static void Says(ImmutableArray<Diagnostic> found, string text) =>
        Assert.Contains(found, diagnostic => diagnostic.GetMessage(null).Contains(text, StringComparison.Ordinal));

    [GeneratedRegex(@"FERP\d{3}")]
    private static partial Regex Id();

    [GeneratedRegex(@"^(System|netstandard|LanguageExt|Stateless|Ferp\.(Functional|StateMachines|Persistence)|xunit\.(assert|core))\.")]
    private static partial Regex Referenced();

    private sealed class Loader : IAnalyzerAssemblyLoader
    {
        public void AddDependencyLocation(string fullPath)
        {
        }

        public Assembly LoadFromPath(string fullPath) => Assembly.LoadFrom(fullPath);
    }
}
