using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Tests.Analyzers;

public class Shipping
{
    [Fact]
    public void The_analyzer_needs_only_what_the_first_dotnet_10_compiler_has() =>
        Assert.All(Assembly.LoadFrom(AnalyzerPath).GetReferencedAssemblies(), reference => Assert.True(
            reference.Name switch
            {
                "netstandard" => reference.Version == new Version(2, 0, 0, 0),
                "Microsoft.CodeAnalysis" or "Microsoft.CodeAnalysis.CSharp" => reference.Version <= new Version(4, 14, 0, 0),
                "System.Collections.Immutable" or "System.Memory" or "System.Runtime.CompilerServices.Unsafe" => reference.Version <= new Version(9, 0, 0, 0),
                _ => false,
            },
            reference.FullName));

    [Fact]
    public async Task Each_warning_has_a_section_and_an_example_that_draws_it()
    {
        var page = await File.ReadAllTextAsync(Path.Combine(AppContext.BaseDirectory, "Docs", "analyzers.md"));
        var found = await Check(await File.ReadAllTextAsync(Path.Combine(AppContext.BaseDirectory, "Docs", "AnalyzersPage.cs")));

        Assert.All(Assert.Single(Loaded).SupportedDiagnostics, rule =>
        {
            Assert.Contains($"## {rule.Id}: {rule.Title}", page);

            // An error's example could not be compiled.
            Assert.True(rule.DefaultSeverity == DiagnosticSeverity.Error || found.Any(diagnostic => diagnostic.Id == rule.Id), $"No example draws {rule.Id}.");
        });
    }

    [Fact]
    public async Task Code_that_is_half_typed_does_not_crash_the_analyzer()
    {
        var code = await File.ReadAllTextAsync(Path.Combine(AppContext.BaseDirectory, "Docs", "AnalyzersPage.cs"));
        var random = new Random(1);
        for (var edit = 0; edit < 25; edit++)
        {
            var broken = Enumerable.Range(0, 4).Aggregate(code, (text, _) => text.Remove(random.Next(300, text.Length - 12), random.Next(1, 12)));
            var found = await Compile(OutputKind.DynamicallyLinkedLibrary, broken).WithAnalyzers(Loaded).GetAnalyzerDiagnosticsAsync();
            Assert.DoesNotContain(found, diagnostic => diagnostic.Id == "AD0001");
        }
    }

    [Fact]
    public Task A_first_program_gets_no_warning() => Check(kind: OutputKind.ConsoleApplication, code: """
        using Ferp.Functional;
        using LanguageExt;
        using static LanguageExt.Prelude;

        var app = new App<Counter>(new Counter(0, Empty), Effects.Act<Counter>(Counter.Increment))
        {
            Subscribe = s => [s.Count < 100 ? Subscriptions.Every<Counter>(TimeSpan.FromHours(1), Counter.Increment) : null,
                              Subscriptions.Of<Counter, string>(Counter.Listen, "news")],
            Observe = step => Console.WriteLine($"{step.Name}: {step.State.Count}"),
        };

        await using Store<Counter> store = app.Start(new StoreOptions { OnFault = fault => Console.WriteLine(fault.Exception) });
        bool accepted = store.Dispatch(Counter.Increment);
        Counter after = await store.DispatchAsync(Counter.Add(2), "Add");
        await store.DispatchAsync(s => (s, Effects.Batch(
            Effects.Thunk(() => Effects.Act(Counter.Add(10))),
            Effects.Defer(Effects.Act(Counter.Add(20))),
            Effects.Defer(async cancel => { await Task.Delay(1, cancel); return Effects.Act(Counter.Add(30)); }),
            Effects.Delay(TimeSpan.FromMilliseconds(1), Effects.Act(Counter.Add(40))))));
        await store.IdleAsync();                    // nothing queued, no effect in flight
        Console.WriteLine(store.State.Count);       // 104

        record Counter(int Count, Seq<int> Added)
        {
            public static (Counter, Eff) Increment(Counter s) => (s with { Count = s.Count + 1 }, Effects.None);

            public static Func<Counter, (Counter, Eff)> Add(int n) =>
                s => (new Counter(s.Count + n, s.Added.Add(n)), Effects.None);

            public static IDisposable Listen(IDispatcher<Counter> dispatcher, string topic) => new CancellationTokenSource();
        }
        """);
}
