namespace Ferp.Analyzers;

/// <summary>The members of .NET and LanguageExt that an action must not use.</summary>
internal static class ImpureMembers
{
    public static DiagnosticDescriptor? RuleFor(ISymbol member) =>
        member.ContainingType?.FullName() is not { } type ? null
        : IsUnrepeatable(type, member) ? Rules.Unrepeatable
        : IsInputOutput(type, member) ? Rules.InputOutput
        : null;

    /// <summary>Whether one of the console's streams is only handed to an effect or a subscription, which uses it later.</summary>
    public static bool OnlyNamesStream(IOperation use, FerpSymbols ferp) =>
        use is IPropertyReferenceOperation { Property: { Name: "In" or "Out" or "Error", ContainingType.Name: "Console" }, Parent: IArgumentOperation { Parent: { } taker } }
        && (ferp.IsEffect(taker.Type) || ferp.IsSub(taker.Type));

    /// <summary>Whether calling a method sets work going, as opposed to wrapping a result or looking up a task that exists.</summary>
    public static bool StartsWork(IMethodSymbol method) => (method.ContainingType?.FullName(), method.Name) switch
    {
        ("System.Threading.Thread", "Start") or ("System.Threading.ThreadPool", "QueueUserWorkItem" or "UnsafeQueueUserWorkItem") => true,
        ("System.Threading.Tasks.Task" or "System.Threading.Tasks.ValueTask", var name) => name is "Run" or "Start" or "Delay" or "ContinueWith",
        (_, "AsTask" or "AsValueTask" or "Unwrap" or "TaskSucc" or "TaskFail") => false,
        _ => method.IsAsync && method.ReturnsVoid
            || (method.MethodKind == MethodKind.DelegateInvoke ? method.ReturnType : method.OriginalDefinition.ReturnType).IsTask(),
    };

    /// <summary>Whether a method changes the object that it is called on, or a static method its first argument.</summary>
    public static bool Mutates(IMethodSymbol method) => (method.ContainingType?.FullName(), method.Name) switch
    {
        ("System.Array", "Sort" or "Reverse" or "Clear" or "Fill" or "SetValue") => true,
        ("System.Threading.Interlocked", not "Read") or ("System.Threading.Volatile", "Write") => true,
        ("LanguageExt.Atom" or "LanguageExt.Ref", "Swap") => true,
        ("System.Text.StringBuilder", var name) => name.StartsWith("Append", StringComparison.Ordinal) || name is "Clear" or "Insert" or "Remove" or "Replace",
        (_, "Add" or "AddRange" or "AddFirst" or "AddLast" or "AddOrUpdate" or "TryAdd" or "TryUpdate" or "Insert" or "InsertRange"
            or "Remove" or "RemoveAt" or "RemoveAll" or "RemoveRange" or "RemoveWhere" or "RemoveFirst" or "RemoveLast" or "TryRemove" or "Clear"
            or "Sort" or "Reverse" or "Enqueue" or "Dequeue" or "TryDequeue" or "Push" or "Pop" or "TryPop"
            or "UnionWith" or "IntersectWith" or "ExceptWith" or "SymmetricExceptWith") =>
            method.ContainingNamespace?.FullName()
                is "System.Collections" or "System.Collections.Generic" or "System.Collections.Concurrent" or "System.Collections.ObjectModel",
        _ => false,
    };

    private static bool IsUnrepeatable(string type, ISymbol member) => (type, member.Name) switch
    {
        ("System.DateTime" or "System.DateTimeOffset", "Now" or "UtcNow" or "Today") => true,
        ("System.TimeProvider", "GetUtcNow" or "GetLocalNow" or "GetTimestamp") => true,
        ("System.TimeProvider" or "System.Diagnostics.Stopwatch", "GetElapsedTime") => member is IMethodSymbol { Parameters.Length: 1 },
        ("System.Diagnostics.Stopwatch", "GetTimestamp" or "StartNew" or "Elapsed" or "ElapsedMilliseconds" or "ElapsedTicks") => true,
        ("System.Environment", "TickCount" or "TickCount64") => true,
        ("System.Guid", "NewGuid" or "CreateVersion7") => true,
        ("System.Random", "Shared") => true,
        ("System.Random", ".ctor") => member is IMethodSymbol { Parameters.Length: 0 },
        ("System.Security.Cryptography.RandomNumberGenerator", not "Dispose") => true,
        ("System.IO.Path", "GetRandomFileName") or ("LanguageExt.Prelude", "random" or "randomBase64") => true,
        _ => false,
    };

    private static bool IsInputOutput(string type, ISymbol member) => (type, member.Name) switch
    {
        (_, "ToString" or "Equals" or "GetHashCode") or ("System.IO.Directory", "GetParent" or "GetDirectoryRoot") => false,
        ("System.Console" or "System.IO.File" or "System.IO.Directory" or "System.Net.Dns", _) => true,
        ("System.IO.FileStream" or "System.Net.Sockets.Socket" or "System.Net.Sockets.TcpClient" or "System.Net.Sockets.UdpClient", _) => member is IMethodSymbol,
        ("System.IO.FileInfo" or "System.IO.DirectoryInfo" or "System.IO.FileSystemInfo", var name) =>
            member is IMethodSymbol { MethodKind: MethodKind.Ordinary } || name is "Exists" or "Length",
        ("System.IO.StreamReader" or "System.IO.StreamWriter", ".ctor") => ((IMethodSymbol)member).Parameters.FirstOrDefault()?.Name == "path",
        ("System.IO.Path", "Exists" or "GetTempFileName") or ("System.Threading.Thread", "Sleep") => true,
        ("System.Environment", "GetEnvironmentVariable" or "GetEnvironmentVariables" or "SetEnvironmentVariable" or "Exit") => true,
        ("System.Diagnostics.Process", "Start" or "Kill" or "WaitForExit") or ("System.Net.Http.HttpClient", "Send") => true,
        ("Microsoft.Extensions.Logging.ILogger" or "Microsoft.Extensions.Logging.LoggerExtensions", var name) => name.StartsWith("Log", StringComparison.Ordinal),
        (_, "Open" or "ExecuteReader" or "ExecuteScalar" or "ExecuteNonQuery" or "SaveChanges") =>
            member.ContainingType.SelfAndBases().Any(owner => owner.FullName()
                is "System.Data.Common.DbConnection" or "System.Data.Common.DbCommand" or "System.Data.IDbConnection" or "System.Data.IDbCommand"
                or "Microsoft.EntityFrameworkCore.DbContext"),
        _ => false,
    };
}
