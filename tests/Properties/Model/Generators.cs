using FsCheck;
using FsCheck.Fluent;

namespace Ferp.Tests.Properties.Model;

public static class Generators
{
    public static Arbitrary<Plan> Plans() => Arb.From(Gen.Sized(size => Tree(Math.Min(size, 24))), Shrink);

    public static Arbitrary<Move> Moves() => Arb.From(
        from kind in Gen.Elements(MoveKind.Dispatch, MoveKind.Dispatch, MoveKind.Complete, MoveKind.Complete, MoveKind.Fail)
        from index in Gen.Choose(0, 7)
        from plan in kind == MoveKind.Dispatch ? Plans().Generator : Gen.Constant(Plan.None)
        select new Move(kind, index, plan),
        move => Shrink(move.Plan).Select(plan => move with { Plan = plan }));

    public static Arbitrary<Listed[]> Lists() => Arb.From(
        from length in Gen.Choose(0, 6)
        from list in Gen.Choose(0, 2).Zip(Gen.Choose(0, 2)).ArrayOf(length)
        select list.Select(pair => new Listed(pair.Item1, pair.Item2)).ToArray(),
        WithoutOne);

    public static Arbitrary<Few> Fews() => Arb.From(Gen.Choose(0, 7).Select(n => new Few(n)), few => Enumerable.Range(0, few.N).Select(n => new Few(n)));

    private static Gen<Plan> Tree(int size) =>
        from op in Gen.Elements([.. Enum.GetValues<Op>(), Op.Batch, Op.Batch, Op.Batch, Op.Act])
        from id in Gen.Choose(0, 99)
        from width in size == 0 ? Gen.Constant(0) : op == Op.Batch ? Gen.Choose(0, 4) : Gen.Constant(1)
        from parts in width == 0 ? Gen.Constant<Plan[]>([]) : Tree(size * 2 / (width + 2)).ArrayOf(width)
        select new Plan(op, id, parts);

    private static IEnumerable<Plan> Shrink(Plan plan) =>
        plan.Parts
            .Concat(WithoutOne(plan.Parts).Select(parts => plan with { Parts = parts }))
            .Concat(plan.Parts.SelectMany((part, i) =>
                Shrink(part).Select(smaller => plan with { Parts = [.. plan.Parts[..i], smaller, .. plan.Parts[(i + 1)..]] })));

    private static IEnumerable<T[]> WithoutOne<T>(T[] items) => items.Select((_, i) => (T[])[.. items[..i], .. items[(i + 1)..]]);
}
