namespace Ferp.Tests.Properties.Model;

public enum Op
{
    None,
    Act,
    Batch,
    Thunk,
    Later,
    Defer,
    Request,
    Redispatch,
    ActThrows,
    ThunkThrows,
    Keyed,
    Latest,
    Cancel,
}

/// <summary>An effect tree as plain data, which both the store and the model can run.</summary>
public sealed record Plan(Op Op, int Id, Plan[] Parts)
{
    public static readonly Plan None = new(Op.None, 0, []);

    public int Key => Id % 2;

    public Plan Then => Parts.FirstOrDefault() ?? None;

    /// <summary>The same tree with every other operation turned into one of these.</summary>
    public Plan Only(Op[] allowed) => new(allowed.Contains(Op) ? Op : allowed[(int)Op % allowed.Length], Id, [.. Parts.Select(part => part.Only(allowed))]);

    public override string ToString() => $"{Op}{Id}({string.Join(", ", Parts.AsEnumerable())})";
}

public enum MoveKind
{
    Dispatch,
    Complete,
    Fail,
}

/// <summary>One thing that the outside does: dispatch an action with an effect, or end the pending work at an index.</summary>
public sealed record Move(MoveKind Kind, int Index, Plan Plan)
{
    public static Move[] Only(Move[] moves, params Op[] allowed) => [.. moves.Select(move => move with { Plan = move.Plan.Only(allowed) })];
}

/// <summary>One entry of a list of subscriptions. Source 0 is off.</summary>
public sealed record Listed(int Source, int Argument)
{
    public override string ToString() => $"{Source}.{Argument}";
}

/// <summary>A small number, from 0 to 7.</summary>
public readonly record struct Few(int N);
