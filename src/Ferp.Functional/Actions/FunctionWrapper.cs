namespace Ferp.Functional;

/// <summary>A base for wrappers written in F#, whose own delegates always point at a closure and never at the wrapper.</summary>
internal abstract class FunctionWrapper<T, TResult> : IFunctionWrapper
{
    public abstract string Name { get; }

    public abstract object Origin { get; }

    public abstract object? Inner { get; }

    public abstract TResult Invoke(T argument);

    public Func<T, TResult> ToDelegate() => Invoke;
}
