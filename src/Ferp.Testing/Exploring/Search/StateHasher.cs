using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ferp.Testing;

/// <summary>One of the explorer's own objects that is part of a situation. Its others are not, even where a function has captured them.</summary>
internal interface IHashed
{
    void AddTo(StateHasher hasher);
}

/// <summary>
/// Hashes a situation to 128 bits, by walking every object that it reaches: closures, cancel scopes and places in a retry's schedule too. What it
/// knows nothing of it takes in, so it errs only towards telling like situations apart. One that is too large to walk has no hash.
/// </summary>
internal sealed class StateHasher(Session session)
{
    private const int MaxParts = 50_000;
    private const int MaxDepth = 500;

    private readonly Dictionary<Type, HashPlan> plans = [];
    private readonly Dictionary<object, int> numbers = new(ReferenceEqualityComparer.Instance);

    // A schedule must not change what another can see, so an object that two of them reach is a constant, and its identity is enough.
    private readonly Dictionary<object, int> constants = new(ReferenceEqualityComparer.Instance);
    private HashSet<object> ofThisRun = new(ReferenceEqualityComparer.Instance);
    private HashSet<object> ofLastRun = new(ReferenceEqualityComparer.Instance);
    private Run? run;
    private (ulong High, ulong Low) hash;
    private int parts;
    private int depth;

    public Session Session => session;

    public UInt128? Of(Run of)
    {
        if (of != run)
        {
            (run, ofLastRun, ofThisRun) = (of, ofThisRun, ofLastRun);
            ofThisRun.Clear();
        }

        (hash, parts, depth) = (default, 0, 0);
        numbers.Clear();
        of.AddTo(this);
        return parts > MaxParts ? null : new(hash.High, hash.Low);
    }

    /// <summary>Adds what a store holds, beside the work that it has started. Its keys and scopes are reached through that work.</summary>
    public void AddStore(TurnLoop? store) =>
        Add(store is null ? null : (store.Steps.BoxedState, store.Subscriptions, store.Children, store.Throttles, store.Commits));

    public void Add(object? value)
    {
        if (++parts > MaxParts || depth == MaxDepth || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            parts = MaxParts + 1;
        }
        else if (value is null)
        {
            Mix(0);
        }
        else
        {
            var plan = CollectionsMarshal.GetValueRefOrAddDefault(plans, value.GetType(), out _) ??= new(value.GetType(), (ulong)plans.Count, run!.Simulation.Zone is not null);
            Mix(plan.Way is HashWay.Skip ? 0 : plan.Number);
            if (plan.Way is not HashWay.Skip && !(plan.CanChange && IsKnown(value, plan)))
            {
                depth++;
                AddParts(value, plan);
                depth--;
            }
        }
    }

    /// <summary>Two references to one object that can change are not the same as two equal objects, so each is numbered when it is first met.</summary>
    private bool IsKnown(object value, HashPlan plan)
    {
        if (plan.MayBeConstant && (constants.ContainsKey(value) || ofLastRun.Contains(value)))
        {
            Mix(1);
            AddIdentity(value);
            return true;
        }

        ref var number = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, value, out var isKnown);
        number = isKnown ? number : numbers.Count + 2;
        Mix(isKnown ? (ulong)number : 2);
        _ = plan.MayBeConstant && ofThisRun.Add(value);
        return isKnown;
    }

    private void AddIdentity(object value) => Mix((ulong)(constants.TryGetValue(value, out var number) ? number : constants[value] = constants.Count));

    private void AddParts(object value, HashPlan plan)
    {
        switch (plan.Way)
        {
            case HashWay.Plain:
                AddPlain(value);
                break;
            case HashWay.Identity:
                AddIdentity(value);
                break;
            case HashWay.Own:
                ((IHashed)value).AddTo(this);
                break;
            case HashWay.Function:
                foreach (var function in Delegate.EnumerateInvocationList((Delegate)value))
                {
                    AddIdentity(function.Method);
                    Add(function.Target);
                }

                break;
            case HashWay.Items when !plan.Shape.IsLazy(value):
                foreach (var item in TypeShape.Items(value).TakeWhile(_ => parts <= MaxParts))
                {
                    Add(item);
                }

                Mix(ulong.MaxValue);
                break;
            case HashWay.Unknowable:
                parts = MaxParts + 1;
                break;
            default:
                AddFields(value, plan);
                break;
        }
    }

    private void AddFields(object value, HashPlan plan)
    {
        if (value is Exception exception)
        {
            Add((exception.Message, exception.InnerException));
        }

        foreach (var field in plan.Fields)
        {
            Add(field == plan.OutboxId ? (session.ServesFromWorld ? run!.Simulation.StandInFor((string)field.GetValue(value)!) : null) : field.GetValue(value));
        }
    }

    private void AddPlain(object value)
    {
        switch (value)
        {
            case string text:
                foreach (var letter in text)
                {
                    Mix(letter);
                }

                Mix(ulong.MaxValue);
                break;
            default:
                Mix(value switch
                {
                    int number => (ulong)number,
                    ulong number => number,
                    double number => BitConverter.DoubleToUInt64Bits(number),
                    float number => BitConverter.SingleToUInt32Bits(number),
                    nint number => (ulong)number,
                    nuint number => number,
                    char letter => letter,
                    Task task => (ulong)task.Status,
                    Enum when Convert.GetTypeCode(value) is TypeCode.UInt64 => Convert.ToUInt64(value, null),
                    _ => (ulong)Convert.ToInt64(value, null),
                });
                break;
        }
    }

    private void Mix(ulong part) => hash = (SeededRandom.Mix(hash.High, part), SeededRandom.Mix(hash.Low ^ part, hash.High));
}
