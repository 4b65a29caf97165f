using System.Text;
using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>Keeps what some stores do, and saves it for the inspector. It may be used from any thread.</summary>
public sealed class Recorder
{
    private readonly RecordingWatcher watcher;

    /// <summary>Makes a recorder with no stores yet.</summary>
    /// <exception cref="ArgumentException">An option is out of range.</exception>
    public Recorder(RecorderOptions? options = null)
    {
        HistoryBuffer = new((options ?? new()).Checked());
        watcher = new(HistoryBuffer);
    }

    internal HistoryBuffer HistoryBuffer { get; }

    /// <summary>Records each store that is started with these options from now on.</summary>
    public void Attach(StoreOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.Watchers = [.. options.Watchers.Union([watcher])];
    }

    /// <summary>Saves what is kept as a recording, which any inspector page can open. It replaces a file at that path.</summary>
    public void Save(string path) => Replace(path, Read());

    /// <summary>Saves what is kept as one HTML file: the whole inspector, which works offline. It replaces a file at that path.</summary>
    public void Export(string path) => Replace(path, Encoding.UTF8.GetBytes(InspectorPage.Offline(Encoding.UTF8.GetString(Read()))));

    internal byte[] Read()
    {
        HistoryBuffer.CatchUp(all: true);
        using var output = new MemoryStream();
        HistoryBuffer.Write(output, null, 0);
        return output.ToArray();
    }

    private static void Replace(string path, byte[] content)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);

        // Half a file must not take the place of a whole one.
        var draft = $"{path}.{Path.GetRandomFileName()}";
        try
        {
            File.WriteAllBytes(draft, content);
            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
