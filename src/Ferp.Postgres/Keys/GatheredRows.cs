namespace Ferp.Postgres;

/// <summary>The values of a statement that serves many keys at once. Each parameter is an array, which the statement gives to <c>unnest</c>.</summary>
internal sealed class GatheredRows(string sql)
{
    private readonly List<object?[]> rows = [];

    public string Sql => sql;

    /// <param name="row">Values as <see cref="Database.Bind"/> takes them, so a plain null is text.</param>
    public void Add(object?[] row) => rows.Add(row);

    public object[] Columns() => [.. rows[0].Select((first, column) => first is null or string ? Texts(column) : (object)Numbers(column))];

    private string?[] Texts(int column) => [.. rows.Select(row => (string?)row[column])];

    private long?[] Numbers(int column) => [.. rows.Select(row => row[column] is Number number ? number.Value : Convert.ToInt64(row[column], provider: null))];
}
