namespace Ferp.Tests.Keys;

public sealed class SharedStatementTests
{
    [Theory]
    [InlineData("old", 0, "{}", typeof(StaleKeyException))]
    [InlineData("old", 7, "{}", typeof(StaleKeyException))]
    [InlineData("missing", 1, "{}", typeof(StaleKeyException))]
    [InlineData("first", 0, "{}", typeof(StaleKeyException))]
    [InlineData("other", 1, "{}", typeof(StaleKeyException))]
    [InlineData("new", 0, "not JSON", typeof(Npgsql.PostgresException))]
    public async Task A_bad_write_among_others_is_the_one_that_is_named_and_nothing_is_committed(string key, long expected, string json, Type cause)
    {
        var where = Server.Shared.NewSchema();
        await using var keys = new PostgresKeys(new(where, null));
        await keys.OpenAsync(null, default);
        keys.Commit([Write("old", 0), Write("other", 0)], stamp: 1);
        List<Change> changes = [Write("first", 0), Write("other", 1), Write(key, expected, json), Write("last", 0)];

        var refusal = Assert.Throws<BadChangeException>(() => keys.Commit(changes, stamp: 2));

        Assert.Equal((changes[2], cause, "old 1, other 1"), (refusal.Change, refusal.InnerException!.GetType(), Stamps()));
        changes.RemoveAt(2);
        keys.Commit(changes, stamp: 3);
        Assert.Equal("first 3, last 3, old 1, other 3", Stamps());

        object? Stamps() => Server.Shared.Sql(where.Schema, "SELECT string_agg(key || ' ' || stamp, ', ' ORDER BY key) FROM keys JOIN tags USING (kind, key) JOIN ids USING (kind, key)");
    }

    [Fact]
    public async Task A_commit_that_the_server_picks_to_end_a_deadlock_is_made_again()
    {
        var where = Server.Shared.NewSchema();
        await using var keys = new PostgresKeys(new(where, null));
        await keys.OpenAsync(null, default);
        Server.Shared.Sql(where.Schema, $"""
            CREATE SEQUENCE tries;
            CREATE FUNCTION lose() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF nextval('{where.Schema}.tries') <= 2 THEN RAISE deadlock_detected; END IF; RETURN NULL; END $$;
            CREATE TRIGGER lose AFTER INSERT ON ids EXECUTE FUNCTION lose()
            """);

        keys.Commit([Write("a", 0), Write("b", 0)], stamp: 1);

        Assert.Equal("2 keys, 3 tries", Server.Shared.Sql(where.Schema, "SELECT (SELECT count(*) FROM keys) || ' keys, ' || last_value || ' tries' FROM tries"));
    }

    private static KeyWrite Write(string key, long expected, string json = "{}") =>
        new(new("kind", key), now: 0) { Expected = expected, Row = new(new("kind", key), 1, json), Tags = [$"after {expected}"], Ids = { new("id", 1, null) } };
}
