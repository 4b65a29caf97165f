namespace Ferp.Testing;

// The moves of callers, services and sources.
internal sealed partial class Run
{
    private bool Input(Move move)
    {
        var input = Session.Scenario.Inputs[move.Rule];
        if (!Allows(move.Rule))
        {
            return false;
        }

        Played played;
        try
        {
            var values = input.Values(Stage.State);
            var value = values[move.Draw];
            played = new(move, null, values, value, input.Effect(value));
        }
        catch (Exception exception)
        {
            Stage.Judge.Threw(input.Name, exception);
            return false;
        }

        uses[move.Rule]++;
        Session.Coverage.Used(move.Kind, move.Rule);
        Record(played);
        Stage.World.Deliveries.Add(played.Value);
        Stage.Store.Offer(new DispatchTurn(played.Effect));
        return EndTurn();
    }

    private bool End(Move move, Held request)
    {
        var (profile, fails) = (request.Profile!, move.Kind is MoveKind.Fail or MoveKind.Lose);
        if ((move.Kind is MoveKind.Fail && request.IsServed) || (fails && !Choose(ref move, profile.Mishaps)))
        {
            return false;
        }

        var played = new Played(move, request, Value: request.Answer);
        try
        {
            if (move.Kind is not MoveKind.Fail && !request.IsServed)
            {
                played = Serve(move, request);
            }

            if (fails)
            {
                played = Mishap(move, request);
            }
        }
        catch (Exception exception)
        {
            Record(played with { Value = exception });
            Stage.Judge.Threw(profile.Name, exception);
            return true;
        }

        Record(played);
        if (move.Kind is MoveKind.Serve)
        {
            Stage.Abandoned.Remove(request);
            return EndTurn();
        }

        Stage.Requests.Remove(request);
        if (fails || request.Refusal is not null)
        {
            profile.Failed++;
            request.Wait!.Fail(fails ? (Exception)played.Value! : request.Refusal!);
        }
        else if (BuiltIns.Misfit(profile.Name, profile.Result!, request.Answer) is { } misfit)
        {
            Stage.Judge.Find(new(FailureKind.Setup, profile.Name, $"The answer given for '{profile.Name}' does not fit", misfit));
        }
        else
        {
            profile.Answered++;
            Stage.World.Deliveries.Add(request.Answer);
            request.Wait!.Succeed(request.Answer);
        }

        return EndTurn();
    }

    private Played Serve(Move move, Held request)
    {
        Values values;
        request.IsServed = true;
        try
        {
            values = request.Profile!.Answerer!.Values(request.Wait!.Effect, Stage.World);
        }
        catch (Exception exception)
        {
            // A fake service fails a request as a real runner does.
            request.Profile!.Refusal = request.Refusal = exception;
            return new(move, request);
        }

        request.Answer = values[move.Draw];
        Stage.World.Work.Add(request.Subject);
        return new(move, request, values, request.Answer);
    }

    private bool Raise(Move move, Held source)
    {
        var (profile, run) = (source.Profile!, source.Source!);
        if (!Choose(ref move, move.Kind is MoveKind.Emit ? profile.Emitters : profile.Mishaps))
        {
            return false;
        }

        Played played;
        try
        {
            var values = move.Kind is MoveKind.Emit ? Session.Scenario.Emitters[move.Rule].Values(run.Sub.Argument, Stage.World) : null;
            played = values is null ? Mishap(move, source) : new(move, source, values, values[move.Draw]);
        }
        catch (Exception exception)
        {
            Record(new(move, source, Value: exception));
            Stage.Judge.Threw(profile.Name, exception);
            return true;
        }

        Record(played);
        if (move.Kind is MoveKind.Emit)
        {
            profile.Answered++;
            Session.Coverage.Used(move.Kind, move.Rule);
            Stage.World.Deliveries.Add(played.Value);
            _ = played.Value is Eff effect && run.Sub is not IHandlesEvents ? run.Offer(new EventTurn(run, effect)) : run.Emit(played.Value);
            return EndTurn();
        }

        Stage.Sources.Remove(source);
        if (move.Kind is MoveKind.Fail)
        {
            profile.Failed++;
            run.Fail((Exception)played.Value!);
        }
        else
        {
            run.End();
        }

        return EndTurn();
    }

    private Played Mishap(Move move, Held target)
    {
        var exceptions = Session.Scenario.Mishaps[move.Rule].Exceptions;
        Session.Coverage.Used(MoveKind.Fail, move.Rule);
        return new(move, target, exceptions, exceptions[move.Draw] ?? throw new InvalidOperationException("The generator gave a null exception."));
    }
}
