using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Ferp.Functional.DI;

/// <summary>One closed <see cref="IEffectRunner{TRequest, TResult}"/> or <see cref="ISubscriptionSource{TFeed, TEvent}"/>, and how to call it.</summary>
internal abstract class InterfaceInvoker(Type closed)
{
    public static Type Runner => typeof(IEffectRunner<,>);

    public static Type Source => typeof(ISubscriptionSource<,>);

    public Type Interface => closed;

    /// <summary>The type of request or feed.</summary>
    public Type Subject => closed.GenericTypeArguments[0];

    public static bool Is(Type type, Type role) => type.IsConstructedGenericType && type.GetGenericTypeDefinition() == role;

    /// <summary>The invoker for an interface that is only known at run time.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2055", Justification = "The type parameters have no annotations.")]
    [UnconditionalSuppressMessage("Trimming", "IL2072", Justification = "The constructors are kept by the dependencies below.")]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor, typeof(RunnerInvoker<,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor, typeof(SourceInvoker<,>))]
    public static InterfaceInvoker Of(Type closed)
    {
        if (RuntimeFeature.IsDynamicCodeSupported)
        {
            var open = Is(closed, Runner) ? typeof(RunnerInvoker<,>) : typeof(SourceInvoker<,>);
            return (InterfaceInvoker)Activator.CreateInstance(open.MakeGenericType(closed.GenericTypeArguments))!;
        }

        return Is(closed, Runner) ? new ReflectedRunner(closed) : new ReflectedSource(closed);
    }

    /// <summary>A class's invokers for a role, of which it must have some.</summary>
    public static InterfaceInvoker[] Required([DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.Interfaces)] Type type, Type role)
    {
        InterfaceInvoker[] invokers = [.. type.GetInterfaces().Append(type).Where(candidate => Is(candidate, role)).Select(Of)];
        return invokers.Length > 0 ? invokers : throw new ArgumentException(role == Runner
            ? $"{Names.Of(type)} is not a runner. Implement IEffectRunner<TRequest, TResult> on it, or use AddSource if it serves a feed."
            : $"{Names.Of(type)} is not a source. Implement ISubscriptionSource<TFeed, TEvent> on it, or use AddRunner if it answers a request.");
    }

    /// <summary>A set of runners, and the one that a binding gives.</summary>
    public abstract EffectRunners AddTo(EffectRunners runners, RunnerBinding binding, RunScopes scopes);
}
