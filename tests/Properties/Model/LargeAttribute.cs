namespace Ferp.Tests.Properties.Model;

/// <summary>Marks a test of scale, which mutation testing leaves out.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class LargeAttribute : Attribute;
