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

        PlayedMove played;
        try
        {
            var values = input.Values(Simulation.State);
            var value = values[move.Draw];
            played = new(move, null, values, value, input.Effect(value));
        }
        catch (Exception exception)
        {
            Simulation.PropertyChecker.Threw(input.Name, exception);
            return false;
        }

        uses[move.Rule]++;
        Session.Coverage.Used(move.Kind, move.Rule);
        Record(played);
        Simulation.World.Deliveries.Add(played.Value);
        Simulation.Store.Offer(new DispatchTurn(played.Effect));
        return EndTurn();
    }

    private bool End(Move move, InterceptedWork request)
    {
        var (workInfo, fails) = (request.WorkInfo!, move.Kind is MoveKind.Fail or MoveKind.Lose);
        if ((move.Kind is MoveKind.Fail && request.IsServed) || (fails && (request.IsSpared || !Choose(ref move, workInfo.Disruptions))))
        {
            return false;
        }

        var played = new PlayedMove(move, request, Value: request.Answer);
        try
        {
            if (move.Kind is not MoveKind.Fail && !request.IsServed)
            {
                played = Serve(move, request);
            }

            if (fails)
            {
                played = Disruption(move, request);
            }
        }
        catch (Exception exception)
        {
            Record(played with { Value = exception });
            Simulation.PropertyChecker.Threw(workInfo.Name, exception);
            return true;
        }

        Record(played);
        if (move.Kind is MoveKind.Serve)
        {
            Simulation.Abandoned.Remove(request);
            return EndTurn();
        }

        Simulation.Requests.Remove(request);
        if (fails || request.Refusal is not null)
        {
            workInfo.Failed++;
            request.Wait!.Fail(fails ? (Exception)played.Value! : request.Refusal!);
        }
        else if (BuiltInAnswers.Misfit(workInfo.Name, workInfo.Result!, request.Answer) is { } misfit)
        {
            Simulation.PropertyChecker.Find(new(FailureKind.Setup, workInfo.Name, $"The answer given for '{workInfo.Name}' does not fit", misfit));
        }
        else
        {
            workInfo.Answered++;
            Simulation.World.Deliveries.Add(request.Answer);
            request.Wait!.Succeed(request.Answer);
        }

        return EndTurn();
    }

    private PlayedMove Serve(Move move, InterceptedWork request)
    {
        ValueSource values;
        (request.IsServed, OutboxDelivery.Current) = (true, request.Delivery);
        try
        {
            values = request.WorkInfo!.Answerer!.Values(request.Wait!.Effect, Simulation.World);
        }
        catch (Exception exception)
        {
            // A fake service fails a request as a real runner does.
            request.WorkInfo!.Refusal = request.Refusal = exception;
            return new(move, request);
        }
        finally
        {
            OutboxDelivery.Current = null;
        }

        request.Answer = values[move.Draw];
        Simulation.World.Work.Add(request.Subject);
        return new(move, request, values, request.Answer);
    }

    private bool Raise(Move move, InterceptedWork source)
    {
        var (workInfo, run) = (source.WorkInfo!, source.Source!);
        if (!Choose(ref move, move.Kind is MoveKind.Emit ? workInfo.Emitters : workInfo.Disruptions))
        {
            return false;
        }

        PlayedMove played;
        try
        {
            var values = move.Kind is MoveKind.Emit ? Session.Scenario.Emitters[move.Rule].Values(run.Sub.Argument, Simulation.World) : null;
            played = values is null ? Disruption(move, source) : new(move, source, values, values[move.Draw]);
        }
        catch (Exception exception)
        {
            Record(new(move, source, Value: exception));
            Simulation.PropertyChecker.Threw(workInfo.Name, exception);
            return true;
        }

        Record(played);
        if (move.Kind is MoveKind.Emit)
        {
            workInfo.Answered++;
            Session.Coverage.Used(move.Kind, move.Rule);
            Simulation.World.Deliveries.Add(played.Value);
            _ = played.Value is Eff effect && run.Sub is not IHandlesEvents ? run.Offer(new EventTurn(run, effect)) : run.Emit(played.Value);
            return EndTurn();
        }

        Simulation.Sources.Remove(source);
        if (move.Kind is MoveKind.Fail)
        {
            workInfo.Failed++;
            run.Fail((Exception)played.Value!);
        }
        else
        {
            run.End();
        }

        return EndTurn();
    }

    private PlayedMove Disruption(Move move, InterceptedWork target)
    {
        var exceptions = Session.Scenario.Disruptions[move.Rule].Exceptions;
        Session.Coverage.Used(MoveKind.Fail, move.Rule);
        return new(move, target, exceptions, exceptions[move.Draw] ?? throw new InvalidOperationException("The generator gave a null exception."));
    }
}
