using System.Collections.Concurrent;

namespace Ferp.Testing;

/// <summary>What printing, comparing and fingerprinting need to know of a type, beyond how it is taken apart.</summary>
internal static class ShapeExtensions
{
    private static readonly ConcurrentDictionary<TypeShape, (ulong Tag, bool HasOwnEquality)> Known = new();

    extension(TypeShape shape)
    {
        /// <summary>A hash of the type that is the same in every process, so that a seed fixes a search.</summary>
        public ulong Tag => Known.GetOrAdd(shape, Describe).Tag;

        /// <summary>Whether it is one of the app's records, with an equality and a hash of its own.</summary>
        public bool HasOwnEquality => shape.Form is Form.Record && Known.GetOrAdd(shape, Describe).HasOwnEquality;

        /// <summary>Whether it is a union or one of LanguageExt's types, whose fields would mean nothing to a reader.</summary>
        public bool HidesFields => shape.UnionCase is not null || shape.IsLanguageExt;

        public bool PrintsItself => shape.HidesFields || (!shape.IsFramework && TypeShape.IsHandWritten(shape.Type.GetMethod(nameof(ToString), [])));
    }

    private static (ulong, bool) Describe(TypeShape shape) => (
        SeededRandom.Hash(shape.Type.ToString()),
        shape is { IsFramework: false, IsLanguageExt: false, Type: var type } && type.Assembly != typeof(Eff).Assembly
        && TypeShape.IsHandWritten(type.GetMethod(nameof(Equals), [type])) && TypeShape.IsHandWritten(type.GetMethod(nameof(GetHashCode), [])));
}
