using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Tests.Analyzers;

public class CodeFixes
{
    private static readonly CodeFixProvider[] Shipped =
    [
        .. Assembly.Load("Ferp.Analyzers.CodeFixes").GetTypes()
            .Where(type => type.IsDefined(typeof(ExportCodeFixProviderAttribute))).Select(Activator.CreateInstance).Cast<CodeFixProvider>(),
    ];

    [Fact]
    public Task A_record_and_the_types_around_it_become_partial() => Fixes(
        "public static class Outer { [Lenses] public readonly record struct Inner(int A); } [Lenses] record Plain(int B);",
        "public static partial class Outer { [Lenses] public readonly partial record struct Inner(int A); } [Lenses] partial record Plain(int B);");

    [Fact]
    public Task What_an_entry_drops_is_run() => Fixes(
        """
        static void Configure(StateMachine<int, int> m, MachineContext<Shop, int> app) =>
            m.Configure(0).OnEntry(() => new GetPrice("a")).OnExit(() => { InCart.Lift(Cart.Clear); });
        """,
        """
        static void Configure(StateMachine<int, int> m, MachineContext<Shop, int> app) =>
            m.Configure(0).OnEntry(() => app.Run(new GetPrice("a"))).OnExit(() => { app.Run(Effects.Act(InCart.Lift(Cart.Clear))); });
        """);

    [Fact]
    public Task A_task_is_started_by_its_effect() => Fixes(
        "static (Shop, Eff) Go(Shop s) => (s, Effects.Defer(Task.Run(() => Effects.None)));",
        "static (Shop, Eff) Go(Shop s) => (s, Effects.Defer(() => Task.Run(() => Effects.None)));");

    [Fact]
    public Task An_async_function_in_Map_is_awaited() => Fixes(
        """static Eff Go(CancellationToken cancel) => new GetPrice("a").Map(async price => { await Task.Delay(1, cancel); return Effects.Reply(price); });""",
        """static Eff Go(CancellationToken cancel) => new GetPrice("a").Bind(price => Effects.Call(async cancel2 => { await Task.Delay(1, cancel); return Effects.Reply(price); }));""");

    [Fact]
    public Task Lost_items_are_added() => Fixes(
        "Seq<int> A => [.. Items, 1, .. Slots]; Lst<int> B => [1, .. Items]; Arr<int> C => [.. Slots]; Set<int> D => [.. Slots, 2];",
        "Seq<int> A => Items.Add(1).Concat(Slots); Lst<int> B => Lst<int>.Empty.Add(1).AddRange(Items); Arr<int> C => Arr<int>.Empty.AddRange(Slots); Set<int> D => LanguageExt.Set<int>.Empty.AddRange(Slots).Add(2);");

    [Fact]
    public Task No_fix_is_offered_where_the_mend_takes_a_decision()
    {
        const string Code = """static (Shop, Eff) Go(Shop s) { Effects.Send(1); return (s, Effects.Pure(Http.GetStringAsync("a").Result)); }""";
        return Fixes(Code, Code, left: 2);
    }

    /// <summary>Applies fixes until none is offered. What comes of it must compile, with only the given number of diagnostics left.</summary>
    private static async Task Fixes(string before, string after, int left = 0)
    {
        using var workspace = new AdhocWorkspace();
        var document = workspace.AddProject("User", LanguageNames.CSharp)
            .WithCompilationOptions(new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary)).WithMetadataReferences(References)
            .AddDocument("Usings.cs", GlobalUsings).Project.AddDocument("Model.cs", Model).Project.AddDocument("User.cs", InShop(before));

        for (var round = 0; round < 5; round++)
        {
            var (compilation, misuses) = Generate((await document.Project.GetCompilationAsync())!);
            var found = misuses.AddRange(await compilation.WithAnalyzers(Loaded).GetAnalyzerDiagnosticsAsync());
            List<CodeAction> offered = [];
            foreach (var diagnostic in found)
            {
                foreach (var fix in Shipped.Where(fix => fix.FixableDiagnosticIds.Contains(diagnostic.Id)))
                    await fix.RegisterCodeFixesAsync(new(document, diagnostic, (action, _) => offered.Add(action), default));
            }

            if (offered.Count == 0)
            {
                Assert.Equal(InShop(after), $"{await document.GetTextAsync()}");
                Assert.DoesNotContain(compilation.GetDiagnostics(), diagnostic => diagnostic.Severity == DiagnosticSeverity.Error);
                Assert.Equal(left, found.Length);
                return;
            }
            document = (await offered[0].GetOperationsAsync(default)).OfType<ApplyChangesOperation>().Single().ChangedSolution.GetDocument(document.Id)!;
        }
        Assert.Fail("The fixes do not come to an end.");
    }
}
