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
            var values = input.Values(Simulation.State, Simulation.World);
            var value = values[move.Draw];
            played = new(move, null, values, value, input.Effect?.Invoke(value));
        }
        catch (Exception exception)
        {
            Simulation.PropertyChecker.Threw(input.Name, exception);
            return false;
        }

        uses[move.Rule]++;
        Session.Coverage.Used(move.Kind, move.Rule);
        Record(played);
        try
        {
            if (played.Effect is { } effect)
            {
                Call(new(effect is OutboxEffect { Request: TellRequest tell } && Simulation.Host is KeysHost ? tell.Message : played.Value, effect) { Id = input.Id });
            }
            else
            {
                using var acting = Simulation.LetWorldAct();
                ((Action<World>)played.Value!)(Simulation.World);
            }
        }
        catch (Exception exception)
        {
            Simulation.PropertyChecker.Threw(input.Name, exception);
        }

        return EndTurn();
    }

    /// <summary>Makes a caller's call. One that is left in doubt is made again only if it has an id.</summary>
    private void Call(Delivery call)
    {
        if (!Offer(call) && call.Id is not null)
        {
            Simulation.Send(call);
        }
        else if (Simulation.PassagesOf(call.Message).Any(static passage => passage.Repeats > 0) && Simulation.Luck.Choose(2) == 1)
        {
            Simulation.Send(call, copies: 1);
        }
    }

    /// <summary>Gives the app a message, and says whether its sender knows what became of it.</summary>
    private bool Offer(Delivery delivery)
    {
        var caller = new Caller(Simulation.World, delivery.Message, delivery.Id) { Told = delivery.From is null ? null : delivery };
        Simulation.World.Note(History.Received, delivery.Message);
        Simulation.Host.Offer(caller, delivery.Effect);
        return caller.HasSucceeded || Simulation.Luck.Fate is CommitFate.Lands;
    }

    private bool Deliver(Move move, InterceptedWork message)
    {
        var delivery = (Delivery)message.Subject!;
        if (!IsFirstInLane(Simulation.Deliveries, message) || (move.Kind is MoveKind.Drop && !delivery.MayDrop))
        {
            return false;
        }

        Record(new(move, message, Value: delivery.Message));
        try
        {
            if (move.Kind is MoveKind.Drop || !Stays(Offer(delivery)))
            {
                Simulation.Deliveries.Remove(message);
            }
        }
        catch (Exception exception)
        {
            Simulation.PropertyChecker.Threw(Names.Of(delivery.Message!), exception);
        }

        return EndTurn();

        bool Stays(bool isAnswered)
        {
            if (delivery.IsStored)
            {
                Simulation.World.Note(History.Served, delivery.IsAnswer ? null : delivery.Message);
                return false;
            }

            if (isAnswered && delivery.From is not null)
            {
                ((KeysHost)Simulation.Host).Park(message);
                return false;
            }

            if (isAnswered && (delivery.Repeats == 0 || Simulation.Luck.Choose(2) == 0))
            {
                return false;
            }

            delivery.Repeats -= isAnswered ? 1 : 0;
            Simulation.Note("it will come again");
            return true;
        }
    }

    private bool End(Move move, InterceptedWork request)
    {
        var (workInfo, fails) = (request.WorkInfo!, move.Kind is MoveKind.Fail or MoveKind.Lose or MoveKind.Stray);
        var serves = move.Kind is not (MoveKind.Fail or MoveKind.Stray);
        if ((!serves && request.IsServed) || !IsInTurn(request, move.Kind) || (fails && (request.IsSpared || !Choose(ref move, workInfo.Disruptions))))
        {
            return false;
        }

        var played = new PlayedMove(move, request, Value: request.Answer);
        try
        {
            if (serves && !request.IsServed)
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
            if (move.Kind is MoveKind.Stray)
            {
                request.IsGivenUp = true;
                Simulation.Abandoned.Add(request);
            }

            request.Fail(fails ? (Exception)played.Value! : request.Refusal!);
        }
        else if (BuiltInAnswers.Misfit(workInfo.Name, workInfo.Result!, request.Answer) is { } misfit)
        {
            Simulation.PropertyChecker.Find(new(FailureKind.Setup, workInfo.Name, $"The answer given for '{workInfo.Name}' does not fit", misfit));
        }
        else
        {
            workInfo.Answered++;
            Simulation.World.Note(History.Received, request.Answer);
            request.Succeed();
        }

        return EndTurn();
    }

    private PlayedMove Serve(Move move, InterceptedWork request)
    {
        var (workInfo, effect) = (request.WorkInfo!, (Eff)request.Subject!);
        (request.IsServed, OutboxDelivery.Current) = (true, request.Delivery);

        // On one connection, what was left unserved before it never will be.
        _ = request.Lane is null ? 0 : Simulation.Abandoned.RemoveAll(other => other.Serial < request.Serial && request.Lane.Equals(other.Lane));
        using var acting = Simulation.LetWorldAct();
        try
        {
            if (AnswersTo(request) is not { } values)
            {
                return new(move, request);
            }

            request.Answer = values[move.Draw];
            Simulation.World.Note(History.Served, effect);
            foreach (var reaction in workInfo.Reactions)
            {
                reaction.Act(effect, Simulation.World);
            }

            return new(move, request, values, request.Answer);
        }
        finally
        {
            OutboxDelivery.Current = null;
        }
    }

    private ValueSource? AnswersTo(InterceptedWork request)
    {
        try
        {
            return request.WorkInfo!.Answerer!.Values((Eff)request.Subject!, Simulation.World);
        }
        catch (Exception exception) when (exception is not WorldMisuseException)
        {
            // A fake service fails a request as a real runner does.
            request.WorkInfo!.Refusal = request.Refusal = exception;
            return null;
        }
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
            using var acting = Simulation.LetWorldAct();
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
            Simulation.World.Note(History.Received, played.Value);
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
