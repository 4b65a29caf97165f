using Ferp.Functional.DI;

namespace Ferp.Persistence;

/// <summary>Makes something of a kind, with its types.</summary>
internal interface IKindVisitor<out T>
{
    T Visit<TState, TMessage>(KindRegistration<TState, TMessage> registration)
        where TMessage : notnull;
}

/// <summary>A kind that was added to a host, with its types hidden.</summary>
internal abstract record KindRegistration(string Name, AppRegistration App)
{
    public abstract HostedKeys New(KeyRuntime runtime);

    public abstract T Accept<T>(IKindVisitor<T> visitor);
}

internal sealed record KindRegistration<TState, TMessage>(Kind<TState, TMessage> Kind, Func<IServiceProvider, string, App<TState, TMessage>> AppOf, AppRegistration App)
    : KindRegistration(Kind.Name, App)
    where TMessage : notnull
{
    public override HostedKeys New(KeyRuntime runtime) => new HostedKeys<TState, TMessage>(runtime, Kind, AppOf, App);

    public override T Accept<T>(IKindVisitor<T> visitor) => visitor.Visit(this);
}
