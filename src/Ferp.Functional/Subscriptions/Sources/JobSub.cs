namespace Ferp.Functional;

internal sealed class JobSub(object key, Eff effect) : Sub
{
    internal override string DefaultName => "Job";

    internal override object Argument => key;

    internal override object Key => key;

    internal override bool WaitsForCleanups => false;

    internal override object? Start(SourceRun run)
    {
        run.RunOwn(effect.ToFx().Match(_ => run.Ending(null), run.Ending));
        return null;
    }
}
