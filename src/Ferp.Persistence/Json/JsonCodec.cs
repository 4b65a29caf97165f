using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Ferp.Functional.Json;

namespace Ferp.Persistence;

/// <summary>Writes values as JSON, and refuses any that it would not read back equal. Its defaults are a stored format.</summary>
internal sealed class JsonCodec
{
    private readonly int maxBytes;
    private readonly JsonSerializerOptions reading;
    private readonly JsonSerializerOptions? skipping;
    private JsonSerializerOptions? locating;

    public JsonCodec(JsonSerializerOptions given, int maxBytes)
    {
        this.maxBytes = maxBytes;
        var plain = new JsonSerializerOptions(given)
        {
            AllowOutOfOrderMetadataProperties = true,
            TypeInfoResolver = (given.TypeInfoResolver ?? new DefaultJsonTypeInfoResolver()).WithAddedModifier(LeaveOutComputed),
            Converters = { new JsonStringEnumConverter(), new FSharpConverters() },
        };
        plain.AddLanguageExt().MakeReadOnly();
        Options = new(plain)
        {
            TypeInfoResolver = plain.TypeInfoResolver.WithAddedModifier(contract => RecordCases.Attach(contract, plain)),
            Converters = { new DictionaryConverters(plain) },
        };
        Options.MakeReadOnly();
        reading = ForReading(locates: false);
    }

    private JsonCodec(JsonCodec strict)
    {
        (maxBytes, Options, reading) = (strict.maxBytes, strict.Options, strict.reading);
        skipping = new(reading) { UnmappedMemberHandling = JsonUnmappedMemberHandling.Skip };
    }

    public JsonSerializerOptions Options { get; }

    /// <summary>The same for a caller, who stores nothing, and so may skip the members that a newer release has added.</summary>
    public JsonCodec ForCallers() => new(this);

    /// <summary>Reading is strict, so that a member which was renamed or removed stops the start instead of losing its data.</summary>
    public static JsonSerializerOptions Defaults() => new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        IncludeFields = true,
        MaxDepth = 256,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectRequiredConstructorParameters = true,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    };

    public object? Read(string json, Type type)
    {
        try
        {
            return Read(json, type, reading);
        }
        catch (JsonException) when (skipping is not null)
        {
            // If one of its own members is missing too, that may have been renamed, and its default would be a wrong answer.
            var value = Read(json, type, skipping);
            if (this.HasMembersOf(json, Write(value, type)))
            {
                return value;
            }

            throw;
        }
    }

    /// <summary>Where and why a read has failed. What a constructor or a setter throws has no path, so that takes a second read.</summary>
    public Misfit Locate(string json, Type type, Exception failure)
    {
        try
        {
            _ = Misfit.Is(failure) ? null : Read(json, type, locating ??= ForReading(locates: true));
            return Misfit.Of(failure);
        }
        catch (Exception located)
        {
            return Misfit.Of(located);
        }
    }

    public string Write(object? value, Type type)
    {
        using var buffer = new BoundedBuffer(maxBytes);
        try
        {
            using (var writer = new Utf8JsonWriter(buffer, new() { Encoder = Options.Encoder, MaxDepth = Options.MaxDepth }))
            {
                JsonSerializer.Serialize(writer, value, type, Options);
            }

            return buffer.ToString();
        }
        catch (Exception exception) when (buffer.IsOverfull)
        {
            throw new UnstorableException(type, "$", $"its JSON is over {maxBytes} bytes, the limit that MaxBytes sets. Keep less in it, or raise the limit.", exception);
        }
        catch (Exception exception)
        {
            throw Refusal(value, type, exception, reads: false);
        }
    }

    public void Check(object? value, Type type, string json)
    {
        Difference? difference;
        try
        {
            difference = new Comparison().Between(value, Read(json, type));
        }
        catch (Exception exception)
        {
            throw Refusal(value, type, exception, reads: true);
        }

        if (difference is not null)
        {
            throw new UnstorableException(type, $"${difference.Path}", difference.Problem);
        }
    }

    private static object? Read(string json, Type type, JsonSerializerOptions options)
    {
        try
        {
            return JsonSerializer.Deserialize(json, type, options);
        }
        finally
        {
            ObjectBuilder.Forget();
        }
    }

    /// <summary>
    /// A property that cannot be set is worked out from the rest. If it does hold data, the comparison finds that out.
    /// It is taken out of the contract, so that stored data under its name is refused instead of skipped.
    /// </summary>
    private static void LeaveOutComputed(JsonTypeInfo contract)
    {
        foreach (var property in contract.Kind is JsonTypeInfoKind.Object ? contract.Properties.ToArray() : [])
        {
            var handling = property.ObjectCreationHandling ?? contract.PreferredPropertyObjectCreationHandling ?? contract.Options.PreferredObjectCreationHandling;
            if (property is { Set: null, AssociatedParameter: null, IsExtensionData: false } && handling is not JsonObjectCreationHandling.Populate)
            {
                contract.Properties.Remove(property);
            }
        }
    }

    private JsonSerializerOptions ForReading(bool locates)
    {
        var options = new JsonSerializerOptions(Options) { TypeInfoResolver = Options.TypeInfoResolver!.WithAddedModifier(contract => ObjectBuilder.Attach(contract, locates)) };
        options.MakeReadOnly();
        return options;
    }

    /// <summary>The serializer's own path ends at the first converter, so the member is found by trying each part alone.</summary>
    private UnstorableException Refusal(object? value, Type type, Exception failure, bool reads)
    {
        var (path, part, declared, seen) = ("$", value, type, new HashSet<object>(ReferenceEqualityComparer.Instance));
        while (part is not null && seen.Add(part) && seen.Count <= Options.MaxDepth && FailingIn(part) is { Path: not null } inner)
        {
            (path, part, declared) = (path + inner.Path, inner.Value, inner.Type);
        }

        var mend = part is not null && RecordCases.Lacks(declared, part.GetType(), Options)
            ? $"{Names.Of(part)} is not a case that {Names.Of(declared)} is stored with. Declare it in the same assembly, with plain members and no converter, " +
                "and list it in the source-generated context if there is one." +
                (part.GetType().IsGenericType ? $" If {Names.Of(declared)} does not fix its type arguments, give that a [JsonDerivedType] for each case." : "")
            : reads ? "it could not be read back. Give an interface or an abstract class a [JsonDerivedType] for each case, and a class one public constructor whose parameters are named as its properties."
            : "it could not be written as JSON. Keep plain data there, or add a converter.";
        return new(type, path, $"{mend} {failure.GetBaseException().Message}", failure);

        Part FailingIn(object whole)
        {
            try
            {
                return StoredShape.Of(whole.GetType()).PartsOf(whole).FirstOrDefault(Fails);
            }
            catch (Exception)
            {
                // It cannot even be taken apart, so it is itself the member at fault.
                return default;
            }
        }

        bool Fails(Part part)
        {
            try
            {
                using var buffer = new BoundedBuffer(maxBytes);
                using (var writer = new Utf8JsonWriter(buffer, new() { MaxDepth = Options.MaxDepth }))
                {
                    JsonSerializer.Serialize(writer, part.Value, part.Type, Options);
                }

                _ = reads ? Read(buffer.ToString(), part.Type) : null;
                return false;
            }
            catch (Exception)
            {
                return true;
            }
        }
    }
}
