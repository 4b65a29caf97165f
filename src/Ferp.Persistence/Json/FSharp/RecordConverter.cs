using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.FSharp.Reflection;

namespace Ferp.Persistence;

/// <summary>An F# record that is a struct or is private, whose constructor the serializer would not call.</summary>
internal sealed class RecordConverter<T> : JsonConverter<T>
{
    private readonly (string, Type)[] fields = FSharpFields.Of(FSharpType.GetRecordFields(typeof(T), FSharpFields.AnyAccess));
    private readonly Func<object, object?[]> read = FSharpValue.PreComputeRecordReader(typeof(T), FSharpFields.AnyAccess).Invoke;
    private readonly Func<object?[], object> make = FSharpValue.PreComputeRecordConstructor(typeof(T), FSharpFields.AnyAccess).Invoke;

    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        (T)make(FSharpFields.Read(ref reader, fields, typeToConvert, options));

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) => FSharpFields.Write(writer, fields, read(value!), options);
}
