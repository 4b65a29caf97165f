namespace Ferp.Orleans;

/// <summary>What grain storage holds for a key. Orleans' serializers store this type's name too, so all of it is a stored format.</summary>
[GenerateSerializer, Alias("ferp.record")]
internal sealed class GrainRecord
{
    public const string StateName = "ferp";

    private const int CurrentFormat = 1;

    [Id(0)]
    public int Format { get; set; }

    [Id(1)]
    public string? Stamp { get; set; }

    [Id(2)]
    public int Version { get; set; }

    [Id(3)]
    public string? Json { get; set; }

    [Id(4)]
    public byte[]? Ids { get; set; }

    /// <summary>The version that the latest migration replaced, or 0. Readers that do not know this member and the later ones skip them.</summary>
    [Id(5)]
    public int ReplacedVersion { get; set; }

    [Id(6)]
    public string? ReplacedJson { get; set; }

    [Id(7)]
    public string? Replies { get; set; }

    /// <summary>The record that follows this one. It keeps this one's copy, unless it brings a newer.</summary>
    public GrainRecord Then(StoredState state) => new()
    {
        Format = CurrentFormat,
        Stamp = state.Stamp,
        Version = state.Version,
        Json = state.Json,
        Ids = state.Ids.Hashes,
        Replies = state.Ids.Replies,
        ReplacedVersion = state.Replaced?.Version ?? ReplacedVersion,
        ReplacedJson = state.Replaced?.Json ?? ReplacedJson,
    };

    public StoredState ToState() => this switch
    {
        { Format: > CurrentFormat } => throw new StorageException(
            $"The record has format {Format}, and this release reads format {CurrentFormat}. It has been left as it is. Upgrade Ferp.Orleans."),
        { Format: CurrentFormat, Stamp: not null, Version: > 0, Json: not null } when RecordIds.IsSound(Ids) => new(Stamp, Version, Json) { Ids = new(Ids, Replies) },
        _ => throw new StorageException("The record is damaged, and has been left as it is. Restore a backup, or delete it to start afresh."),
    };
}
