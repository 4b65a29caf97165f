using System.Reflection;
using Xunit.v3;

[assembly: Ferp.Mutation.SkipLargeTests]

namespace Ferp.Mutation;

/// <summary>Leaves out the tests that take seconds each. That can only lower the score.</summary>
[AttributeUsage(AttributeTargets.Assembly)]
internal sealed class SkipLargeTestsAttribute : BeforeAfterTestAttribute
{
    public override void Before(MethodInfo methodUnderTest, IXunitTest test) =>
        Assert.SkipWhen(methodUnderTest.IsDefined(typeof(LargeAttribute)), "It is too slow to run for each mutant.");
}
