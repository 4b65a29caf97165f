using System.Reflection;
using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>Reads what a step's builder was given.</summary>
internal static class StepArguments
{
    /// <param name="builder">Reads the values.</param>
    /// <param name="step">The step.</param>
    /// <param name="mayBeSecret">Whether the step put something in a sensitive member. That may have come from any argument, however short or encoded.</param>
    public static Node? Read(NodeBuilder builder, Occurrence step, bool mayBeSecret)
    {
        if (step.Subject is not ActionEffect { Function: { } action } || ParametersOf(action) is not { } parameters || step.Arguments is not [_, ..] arguments)
        {
            return null;
        }

        return new(NodeKind.Record, null, null, items: [.. arguments.Select(argument =>
        {
            var isMarked = parameters.Any(parameter => parameter.Name == argument.Key && parameter.IsDefined(typeof(SensitiveAttribute)));
            var node = builder.Read(argument.Value, isMarked);
            return mayBeSecret && !node.HasSecret ? new(NodeKind.Redacted, argument.Key, null) : node.Under(argument.Key);
        })]);
    }

    /// <summary>Null for a C# lambda with no builder. Its closure has every variable that any lambda near it captured, secrets and services too.</summary>
    private static ParameterInfo[]? ParametersOf(object? function) => function switch
    {
        Delegate { Target: IFunctionWrapper wrapper } => ParametersOf(wrapper.Inner),
        Delegate lambda when lambda.Method.Name.StartsWith('<') => MethodNames.BuilderParameters(lambda),
        _ => [],
    };
}
