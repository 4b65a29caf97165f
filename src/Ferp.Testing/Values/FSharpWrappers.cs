using System.Diagnostics.CodeAnalysis;

namespace Ferp.Testing;

/// <summary>Sees through the wrappers that F# requests, feeds and messages travel in, so that a test names only its own types.</summary>
internal static class FSharpWrappers
{
    public static object? Open(object? subject) => subject is IValueCarrier carrier ? carrier.Carried : subject;

    /// <summary>The type that the user declared. Each case of an F# union may be a class of its own, derived from it.</summary>
    public static Type TypeOf(object subject) =>
        TypeShape.OfValue(Open(subject) ?? subject) is var shape && shape.UnionCase is null ? shape.Type : FSharpTypes.UnionOf(shape.Type)!;

    public static bool Is(object? subject, Type type) => type.IsInstanceOfType(subject) || type.IsInstanceOfType(Open(subject));

    public static bool Is<T>(object? subject, [MaybeNullWhen(false)] out T value)
    {
        var found = subject is T ? subject : Open(subject);
        value = found is T typed ? typed : default;
        return found is T;
    }

    public static T As<T>(object? subject) => (T)(subject is T ? subject : Open(subject))!;

    /// <summary>The effect that sends a message. An F# union's is named for its case, as <c>Effect.send</c> names it.</summary>
    public static Eff Message(object message) =>
        Effects.Send(message) is var send && TypeShape.OfValue(message).UnionCase is { } caseOf ? send.Named(caseOf(message).Name) : send;
}
