using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Microsoft.FSharp.Reflection;

namespace Ferp.Testing;

/// <summary>Sees through the wrappers that F# requests, feeds and messages travel in, so that a test names only its own types.</summary>
internal static class Carriers
{
    private const BindingFlags AnyAccess = BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly ConcurrentDictionary<Type, Func<object, string>?> CaseNames = new();

    public static object? Open(object? subject) => subject is IValueCarrier carrier ? carrier.Carried : subject;

    /// <summary>The type that the user declared. Each case of an F# union may be a class of its own, derived from it.</summary>
    public static Type TypeOf(object subject) =>
        (Open(subject) ?? subject).GetType() is var type && Anatomy.IsUnion(type.BaseType) ? type.BaseType! : type;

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
        Effects.Send(message) is var send && CaseNames.GetOrAdd(message.GetType(), CaseName) is { } name ? send.Named(name(message)) : send;

    private static Func<object, string>? CaseName(Type type)
    {
        if (!Anatomy.IsUnion(type))
        {
            return null;
        }

        var cases = FSharpType.GetUnionCases(type, AnyAccess);
        var (names, tag) = (Array.ConvertAll(cases, one => one.Name), FSharpValue.PreComputeUnionTagReader(cases[0].DeclaringType, AnyAccess));
        return value => names[tag.Invoke(value)];
    }
}
