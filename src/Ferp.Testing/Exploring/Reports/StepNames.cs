using System.Runtime.CompilerServices;

namespace Ferp.Testing;

/// <summary>Names steps quickly. Asking a new delegate for its method is slow, and most closures have only one that it could be.</summary>
internal sealed class StepNames
{
    private readonly Dictionary<Type, string?> byClosure = [];

    public string Of(Occurrence step)
    {
        if (step.Subject is not ActionEffect { GivenName: null, Function: { HasSingleTarget: true, Target: { } closure } })
        {
            return step.Name;
        }

        var type = closure.GetType();
        if (!byClosure.TryGetValue(type, out var name))
        {
            name = byClosure[type] = type.IsDefined(typeof(CompilerGeneratedAttribute), inherit: false) && type.GetMethods(TypeShape.Declared).Length == 1 ? step.Name : null;
        }

        return name ?? step.Name;
    }
}
