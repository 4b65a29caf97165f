using Ferp.Functional;
using Ferp.StateMachines;
using LanguageExt;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Ferp.Tests.Analyzers;

public partial class GeneratedLenses
{
    private enum Status { Open, Paid }

    [Fact]
    public void A_lens_reads_its_member_and_sets_it_in_a_copy()
    {
        var order = new Order(Status.Open, Prelude.Empty) { Note = "ring twice" };

        Assert.Equal("ring twice", Order.Lenses.Note.Get(order));
        Assert.Equal(order with { Status = Status.Paid }, Order.Lenses.Status.Set(Status.Paid, order));
        Assert.Null(Order.Lenses.Note.Set(null, order).Note);
        Assert.Equal(Status.Open, order.Status);
    }

    [Fact]
    public void A_lens_is_the_same_one_each_time() => Assert.Same(Order.Lenses.Lines.Get, Order.Lenses.Lines.Get);

    [Fact]
    public void A_machine_and_children_are_declared_in_the_records_own_static_fields()
    {
        var order = new Order(Status.Open, Prelude.HashMap(("tea", new Line(1))));

        var (paid, _) = Order.Flow.Fire("pay")(order);
        var (more, _) = Order.InLines["tea"].Lift(line => (Line.Lenses.Count.Set(2, line), Effects.None))(order);

        Assert.Equal(Status.Paid, paid.Status);
        Assert.Equal(2, more.Lines["tea"].Count);
    }

    [Fact]
    public void A_derived_record_has_its_bases_members_and_keeps_its_type()
    {
        Assert.Equal(new Parcel<int>(2, "b"), Parcel<int>.Lenses.Content.Set(2, new(1, "b")));
        Assert.Equal(new Parcel<int>(2, "b"), Box<int>.Lenses.Content.Set(2, new Parcel<int>(1, "b")));
    }

    [Theory]
    [InlineData("[Lenses] public partial record R(int A, string? B) { public required int C { get; init; } public int D { get; set; } public int E; }", "A B C D E")]
    [InlineData("[Lenses] public partial record R { public int A => 1; public int B { get; } public readonly int C; public static int D { get; set; } public int this[int i] { get => i; set { } } }", "")]
    [InlineData("[Lenses] public readonly partial record struct R(int A, (int X, string? Y) B, int?[] C, dynamic D);", "A B C D")]
    [InlineData("[Lenses] public partial record R<T, U>(T? A, List<U?> B) where T : struct where U : class?;", "A B")]
    [InlineData("namespace @class.@event { public partial interface I<@int> { public partial struct S { [Lenses] public partial record R(@int @if, int value, int whole, int part); } } }", "if value whole part")]
    [InlineData("[Lenses] public partial record R(int LanguageExt, int Lens, int New);", "LanguageExt Lens New")]
    [InlineData("[Lenses] public abstract partial record B(int A) { [Lenses] public partial record R(int A, int C) : B(A); }", "C A")]
    [InlineData("public record B(int A, int H) { public virtual int V { get; init; } } [Lenses] public partial record R() : B(1, 2) { public new string H => \"\"; public override int V => 3; }", "V A")]
    [InlineData("public record B { public int A { get; private init; } private int Lenses => 1; } [Lenses] public partial record R : B;", "")]
    [InlineData("[Lenses] public partial record R { public int A { get; internal init; } internal int B { get; init; } protected internal int C { get; init; } }", "internal:A internal:B internal:C")]
    [InlineData("[Lenses] public partial record R { enum P { } P A { get; init; } public int B { get; private init; } protected int C { get; init; } static object U() => (PrivateLenses.A, PrivateLenses.B, PrivateLenses.C); }", "")]
    [InlineData("[Lenses] public partial record R { [Obsolete(\"no \\\"more\\\"\", true)] public int A { get; init; } [Obsolete] public int B { get; init; } public Span<int> C { get => default; set { } } }", "A B")]
    [InlineData("[Lenses] public partial record R(int A); public partial record R { public int B { get; init; } } [Lenses] partial record @r(int C); [Lenses] partial record R<T>(T D);", "A B")]
    [InlineData("#nullable disable\n[Lenses] public partial record R(string A);", "A")]
    public void Each_member_that_with_can_set_gets_a_lens_no_more_open_than_itself(string code, string expected)
    {
        var (output, misuses) = Generate(Compile(OutputKind.DynamicallyLinkedLibrary, $"using Ferp.Functional;\n{code}"));

        Assert.DoesNotContain(misuses.Concat(output.GetDiagnostics()), found => found.Severity >= DiagnosticSeverity.Warning);
        var lenses = output.GetSymbolsWithName("R", SymbolFilter.Type).OfType<INamedTypeSymbol>().MinBy(record => record.Arity)!.GetTypeMembers("Lenses").Single();
        Assert.Equal(expected, string.Join(' ', lenses.GetMembers().OfType<IFieldSymbol>()
            .Select(field => field.DeclaredAccessibility == Accessibility.Public ? field.Name : $"internal:{field.Name}")));
    }

    [Fact]
    public async Task Misuse_is_an_error_that_names_the_mend()
    {
        var found = await Check("""
            using Ferp.Functional;
            [Lenses] record Whole(int A); // FERP011
            class Outer { [Lenses] partial record Inner(int A); } // FERP011
            [Lenses] partial class Plain { } // FERP012
            [Lenses] partial struct Value { } // FERP012
            [Lenses] file partial record Local(int A); // FERP012
            [Lenses] partial record Camera(int Lenses); // FERP013
            [Lenses] partial record Film() : Camera(1); // FERP013
            [Lenses] partial record ByHand { public static class Lenses { } } // FERP013
            [Lenses] partial record Secret(int PrivateLenses) { int A { get; init; } } // FERP013
            [Lenses] partial record Generic<Lenses>; // FERP013
            namespace N { [Lenses] partial record Lenses; } // FERP013
            """);

        Says(found, "Declare Outer as partial");
        Says(found, "Declare it as a record");
        Says(found, "'Camera.Lenses' has that name");
    }

    [Fact]
    public void A_record_marked_twice_does_not_stop_the_others()
    {
        var (output, misuses) = Generate(Compile(
            OutputKind.DynamicallyLinkedLibrary,
            "using Ferp.Functional; [Lenses] partial record A(int X); [Lenses] partial record A; [Lenses] partial record B(int Y) { object L => (A.Lenses.X, Lenses.Y); }"));

        Assert.Empty(misuses);
        Assert.Equal("CS0579", Assert.Single(output.GetDiagnostics(), found => found.Severity == DiagnosticSeverity.Error).Id);
    }

    [Fact]
    public void Two_projects_that_share_internals_both_have_lenses()
    {
        var (library, _) = Generate(Compile(OutputKind.DynamicallyLinkedLibrary, """
            [assembly: System.Runtime.CompilerServices.InternalsVisibleTo("User")]
            [Ferp.Functional.Lenses] partial record Base(int A) { internal int B { get; init; } }
            """).WithAssemblyName("Library"));
        using var image = new MemoryStream();
        Assert.True(library.Emit(image).Success);

        var (user, _) = Generate(Compile(OutputKind.DynamicallyLinkedLibrary, "[Ferp.Functional.Lenses] partial record Derived() : Base(1) { object L => (Lenses.A, Lenses.B); }")
            .AddReferences(MetadataReference.CreateFromImage(image.ToArray())));

        Assert.DoesNotContain(user.GetDiagnostics(), found => found.Severity >= DiagnosticSeverity.Warning);
    }

    [Fact]
    public void An_edit_elsewhere_writes_nothing_again()
    {
        var before = Compile(OutputKind.DynamicallyLinkedLibrary, "[Ferp.Functional.Lenses] partial record R(int A);");

        var again = Generators().RunGenerators(before).RunGenerators(before.AddSyntaxTrees(CSharpSyntaxTree.ParseText("class Other;")));

        var outputs = again.GetRunResult().Results.Single().TrackedOutputSteps.Values.SelectMany(steps => steps).SelectMany(step => step.Outputs);
        Assert.Equal(IncrementalStepRunReason.Cached, Assert.Single(outputs).Reason);
    }

    [Lenses]
    private readonly partial record struct Line(int Count);

    [Lenses]
    private sealed partial record Order(Status Status, HashMap<string, Line> Lines)
    {
        public static readonly Machine<Order, Status, string> Flow = new("order", Lenses.Status, (machine, _) => machine.Configure(Status.Open).Permit("pay", Status.Paid));

        public static readonly Children<Order, string, Line> InLines = Child.Keyed(Lenses.Lines);

        public string? Note { get; init; }
    }

    [Lenses]
    private partial record Box<T>(T Content);

    [Lenses]
    private sealed partial record Parcel<T>(T Content, string Address) : Box<T>(Content);
}
