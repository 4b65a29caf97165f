using LanguageExt.ClassInstances;

namespace Ferp.Tests.Properties.Behaviour;

/// <summary>What is read by reflection. A store reads it once and keeps it, so these tests go past the caches.</summary>
public class ReflectionTests
{
    [Fact]
    public void A_lambda_is_named_for_the_member_that_holds_it()
    {
        var holder = new Holder();

        Assert.Equal(
            ["First", "Second", "Holder", "Holder", "Computed", "Generic<T>", "Inner"],
            new[] { Holder.First, Holder.Second, Holder.InList[0], holder.OfInstance, Holder.Computed, Generic<int>.Only, Holder.Outer() }
                .Select(lambda => MethodNames.Of(lambda).Replace("Int32", "T", StringComparison.Ordinal).Replace("<>", "<T>", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_type_or_a_key_is_named_as_it_was_written()
    {
        Assert.Equal("Dictionary<String, Int32>", Names.OfType(typeof(Dictionary<string, int>)));
        Assert.Equal("Local", Names.OfType(typeof(Local)));
        Assert.Equal("Two__Parts", Names.OfType(typeof(Two__Parts)));
        Assert.Equal("", Names.OfKey(new Local()));
    }

    [Fact]
    public void The_object_of_a_method_gives_no_arguments() => Assert.Empty(Functions.Arguments(new Func<int>(new Derived().Read)));

    [Fact]
    public void A_maps_field_is_found_by_name_on_its_type_or_else_on_a_base()
    {
        Assert.Equal(typeof(Derived), MapDifference.Field(typeof(Derived), "left")!.DeclaringType);
        Assert.Equal(typeof(Base), MapDifference.Field(typeof(Derived), "right")!.DeclaringType);
        Assert.Equal("Open", MapDifference.Field(typeof(Derived), "Open")!.Name);
        Assert.Null(MapDifference.Field(typeof(Derived), "gone"));
    }

    [Fact]
    public void A_validation_is_read_as_one_of_its_two_cases()
    {
        var type = typeof(Validation<TString, string, int>);
        var cases = LanguageExtTypes.CasesOf("Validation").Select(each =>
        {
            var (name, test, content) = each;
            return (name, test is null ? null : type.GetProperty(test)!.PropertyType, MapDifference.Field(type, content!)!.FieldType);
        });

        Assert.Equal([("Fail", typeof(bool), typeof(string)), ("Success", null, typeof(int))], cases);
    }

    private sealed class Holder
    {
        public static readonly Func<int> First = () => 1;

        public static Func<int> Second { get; } = () => 2;

        public static Func<int>[] InList { get; } = [() => 3];

        public static Func<int> Computed => () => 4;

        public Func<int> OfInstance { get; } = () => 5;

        public static Func<int> Outer()
        {
            return Other() > 0 ? Inner() : First;

            static int Other() => 1;

            static Func<int> Inner() => () => 6;
        }
    }

    private static class Generic<T>
    {
        public static readonly Func<int> Only = () => 7;
    }

    private class Base
    {
        private readonly int left = 1;
        private readonly int right = 2;

        public int Sum() => left + right;
    }

    private sealed class Derived : Base
    {
        public readonly int Open = 3;
        private readonly int left = 4;

        public int Read() => Open + left + Sum();
    }

    private sealed class Two__Parts;
}

file sealed class Local
{
    public override string? ToString() => null;
}
