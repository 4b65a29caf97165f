namespace Ferp.Postgres;

/// <summary>Where in PostgreSQL the data is kept.</summary>
public sealed record PostgresOptions
{
    /// <summary>The server and the database. Without it, the host's <see cref="NpgsqlDataSource"/> is used.</summary>
    public string? ConnectionString { get; init; }

    /// <summary>The schema of the tables: up to 63 lower-case ASCII letters, digits and underscores. The default is <c>ferp</c>.</summary>
    public string Schema { get; init; } = "ferp";

    /// <summary>Whether the start makes the tables if they are missing. If it may not, run <see cref="Script"/> first. The default is true.</summary>
    public bool CreatesSchema { get; init; } = true;

    /// <summary>The SQL that makes the schema and its tables. It does nothing to one that has them, and is safe while others run it.</summary>
    /// <exception cref="ArgumentException">The schema's name is not allowed.</exception>
    public string Script() => Tables.Script(CheckedSchema());

    /// <summary>The schema. The connection string is left out, since it may hold a password.</summary>
    public override string ToString() => $"the PostgreSQL schema '{Schema}'";

    internal string CheckedSchema() => Schema is { Length: > 0 and <= 63 } && Schema.All(c => char.IsAsciiLetterLower(c) || char.IsAsciiDigit(c) || c == '_')
        ? Schema
        : throw new ArgumentException($"Schema must be 1 to 63 lower-case ASCII letters, digits and underscores, but is '{Schema}'.");
}
