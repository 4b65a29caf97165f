namespace Ferp.Tests.Json.Docs;

public class JsonPage
{
    private sealed record Cart(HashMap<string, int> Items, Option<string> Coupon);

    [Fact]
    public void The_first_example_writes_what_the_page_says()
    {
        var options = new JsonSerializerOptions(JsonSerializerDefaults.Web).AddLanguageExt();
        var json = JsonSerializer.Serialize(new Cart(HashMap(("tea", 2)), None), options);   // {"items":{"tea":2},"coupon":null}

        Assert.Equal("""{"items":{"tea":2},"coupon":null}""", json);
    }
}
