namespace Ferp.FSharp.StateMachines

open System
open Ferp.FSharp

/// A case of a machine's triggers, whatever its fields. Graphs and transitions go by it.
[<Sealed>]
type TriggerCase<'Trigger> internal (case: Cases.Case) =
    member internal _.Case = case

    override _.ToString() = case.Name
    override _.GetHashCode() = LanguagePrimitives.PhysicalHash case

    override _.Equals other =
        match other with
        | :? TriggerCase<'Trigger> as other -> obj.ReferenceEquals(case, other.Case)
        | _ -> false

/// A state machine whose phase is a part of an app's state, and whose triggers are the cases of a union.
type StateMachine<'State, 'Phase, 'Trigger when 'Phase: not null> =
    Ferp.StateMachines.Machine<'State, 'Phase, TriggerCase<'Trigger>>

/// A trigger that is not permitted.
[<RequireQualifiedAccess>]
type RefusedTrigger<'Phase, 'Trigger> =
    {
        /// The phase that the machine was in.
        Phase: 'Phase
        /// The trigger.
        Trigger: 'Trigger
        /// The descriptions of the guards that said no. It is empty if the phase has no rule for the trigger.
        UnmetGuards: string list
    }

/// One transition in a machine's graph.
[<RequireQualifiedAccess>]
type MachineEdge =
    {
        /// The phase that it is a rule of.
        From: string
        /// The trigger's case.
        Trigger: string
        /// The phase that it leads to, if that is known.
        To: string option
        /// What sort of rule it is.
        Kind: Ferp.StateMachines.EdgeKind
        /// The descriptions of its guards.
        Guards: string list
    }

/// Makes and fires state machines. Bind one once, at the top of a module: it serves any number of stores and threads.
[<RequireQualifiedAccess>]
module Machine =
    /// The rules that each machine was made from.
    let private rulesOf = Runtime.CompilerServices.ConditionalWeakTable<obj, obj>()

    /// Stateless gives a rule that stays only one guard, so several are described as one.
    let private together (guards: (string * 'Guard) list) =
        guards |> List.map fst |> String.concat " and "

    /// Of the guards that share a description, those that say no.
    let private unmet
        (machine: StateMachine<'State, 'Phase, 'Trigger>)
        (trigger: 'Trigger)
        (state: 'State)
        (description: string)
        =
        let fired = (Cases.unionOf typeof<'Trigger>).CaseOf(box trigger)

        let phases =
            rulesOf.GetValue(machine, fun _ -> List.empty<'Phase * PhaseRule<'State, 'Phase, 'Trigger> list>)
            |> unbox<('Phase * PhaseRule<'State, 'Phase, 'Trigger> list) list>

        let refusing =
            [
                for (phase, rules) in phases do
                    for rule in rules do
                        match rule.Clause with
                        | PhaseClause.On(case, (_ :: _ :: _ as guards), TriggerOutcome.Stay _) when
                            obj.ReferenceEquals(case, fired)
                            && together guards = description
                            && machine.IsIn(state, phase)
                            ->
                            // A later guard may rely on an earlier one, so it is not asked.
                            yield!
                                guards
                                |> List.tryFind (fun (_, guard) -> not (guard trigger state))
                                |> Option.toList
                        | _ -> ()
            ]

        if refusing.IsEmpty then
            [ description ]
        else
            List.map fst refusing

    let private configure
        (phases: ('Phase * PhaseRule<'State, 'Phase, 'Trigger> list) list)
        (machine: Stateless.StateMachine<'Phase, TriggerCase<'Trigger>>)
        (context: Ferp.StateMachines.MachineContext<'State, 'Phase>)
        =
        // Stateless knows a trigger by its case, and is given the whole value as that trigger's one argument.
        let triggers =
            (Cases.unionOf typeof<'Trigger>).Cases
            |> Array.map (fun case -> case.Name, machine.SetTriggerParameters<'Trigger>(TriggerCase<'Trigger>(case)))
            |> Map.ofArray

        let apply (action: 'State -> 'State * Effect) =
            let next, effect = action context.State
            context.Update(Func<'State, 'State>(fun _ -> next))
            context.Run effect

        let transition
            (phase: 'Phase)
            (case: Cases.Case)
            (guards: (string * ('Trigger -> 'State -> bool)) list)
            (outcome: TriggerOutcome<'State, 'Phase, 'Trigger>)
            =
            let rules = machine.Configure phase
            let trigger = triggers[case.Name]

            let described: (Func<'Trigger, bool> * string)[] =
                [|
                    for (description, guard) in guards ->
                        Func<'Trigger, bool>(fun fired -> guard fired context.State), description
                |]

            let allowed (fired: 'Trigger) =
                guards |> List.forall (fun (_, guard) -> guard fired context.State)

            match outcome with
            | TriggerOutcome.GoTo target when obj.Equals(target, phase) ->
                raise (
                    ArgumentException
                        $"In %A{phase}, the rule for {case.Name} goes to the phase that it is in. Use Phase.reenter, Phase.stay or Phase.ignore."
                )
            | TriggerOutcome.GoTo target -> rules.PermitIf<'Trigger>(trigger, target, described)
            | TriggerOutcome.Reenter -> rules.PermitReentryIf<'Trigger>(trigger, described)
            | TriggerOutcome.Ignore -> rules.IgnoreIf<'Trigger>(trigger, described)
            | TriggerOutcome.Choose(among, pick) ->
                let targets = Stateless.Reflection.DynamicStateInfos()

                for target in among do
                    targets.Add<'Phase>(target, "")

                let select = Func<'Trigger, 'Phase>(fun fired -> pick fired context.State)
                rules.PermitDynamicIf<'Trigger>(trigger, select, targets, described)
            | TriggerOutcome.Stay action when guards.IsEmpty ->
                rules.InternalTransition<'Trigger>(trigger, Action<'Trigger, _>(fun fired _ -> apply (action fired)))
            | TriggerOutcome.Stay action ->
                rules.InternalTransitionIf<'Trigger>(
                    trigger,
                    Func<'Trigger, bool> allowed,
                    Action<'Trigger, _>(fun fired _ -> apply (action fired)),
                    together guards
                )
            | TriggerOutcome.Arrive action ->
                let arrive (fired: 'Trigger) =
                    if allowed fired then
                        apply (action fired)

                rules.OnEntryFrom<'Trigger>(trigger, Action<'Trigger> arrive)

        for (phase, rules) in phases do
            let configured = machine.Configure phase

            for rule in rules do
                match rule.Clause with
                | PhaseClause.On(case, guards, outcome) -> transition phase case guards outcome |> ignore
                | PhaseClause.SubstateOf outer -> configured.SubstateOf outer |> ignore
                | PhaseClause.StartIn inner -> configured.InitialTransition inner |> ignore
                | PhaseClause.Entry action -> configured.OnEntry(System.Action(fun () -> apply action)) |> ignore
                | PhaseClause.Exit action -> configured.OnExit(System.Action(fun () -> apply action)) |> ignore
                | PhaseClause.While(subscribe, restarts) ->
                    context.While(phase, Convert.subscriptions subscribe, restarts)

    let private caseOf (trigger: 'Trigger) =
        TriggerCase<'Trigger>((Cases.unionOf typeof<'Trigger>).CaseOf(box trigger))

    /// A machine with a name, a getter and a setter for its phase, and the rules of each phase.
    let create
        (name: string)
        (get: 'State -> 'Phase)
        (set: 'Phase -> 'State -> 'State)
        (phases: ('Phase * PhaseRule<'State, 'Phase, 'Trigger> list) list)
        : StateMachine<'State, 'Phase, 'Trigger> =
        let made =
            Ferp.StateMachines.Machine<'State, 'Phase, TriggerCase<'Trigger>>(
                name,
                LanguageExt.Lens<'State, 'Phase>.New(Func<_, _> get, fun phase -> Func<_, _>(set phase)),
                Action<_, _>(fun machine context -> configure phases machine context)
            )

        rulesOf.Add(made, phases)
        made

    /// The action that fires a trigger, named for its case. A refusal is a fault. Given only a machine, it is an update function.
    let fire (machine: StateMachine<'State, 'Phase, 'Trigger>) (trigger: 'Trigger) : 'State -> 'State * Effect =
        Action.ofFunc (machine.Fire(caseOf trigger, [| box trigger |]))

    /// Fires a trigger inside an action of your own. Return the effect: the inspector and the explorer learn of the move from it.
    let tryFire
        (machine: StateMachine<'State, 'Phase, 'Trigger>)
        (trigger: 'Trigger)
        (state: 'State)
        : Result<'State * Effect, RefusedTrigger<'Phase, 'Trigger>> =
        let fired = machine.TryFire(state, caseOf trigger, [| box trigger |])

        match box fired.Case with
        | :? Ferp.StateMachines.Refusal<'Phase, TriggerCase<'Trigger>> as refusal ->
            Error
                {
                    RefusedTrigger.Phase = refusal.Phase
                    RefusedTrigger.Trigger = trigger
                    RefusedTrigger.UnmetGuards =
                        List.ofSeq refusal.UnmetGuards |> List.collect (unmet machine trigger state)
                }
        | moved ->
            let struct (next, effect) = unbox<struct ('State * Effect)> moved
            Ok(next, effect)

    /// Like <c>fire</c>, but a refusal goes to an action of yours, and is no fault.
    let fireOr
        (onRefused: RefusedTrigger<'Phase, 'Trigger> -> 'State -> 'State * Effect)
        (machine: StateMachine<'State, 'Phase, 'Trigger>)
        (trigger: 'Trigger)
        : 'State -> 'State * Effect =
        Action.named (caseOf trigger).Case.Name (fun state ->
            match tryFire machine trigger state with
            | Ok moved -> moved
            | Error refusal -> onRefused refusal state)

    /// Whether a trigger is permitted or ignored in a state.
    let canFire (machine: StateMachine<'State, 'Phase, 'Trigger>) (trigger: 'Trigger) (state: 'State) : bool =
        machine.CanFire(state, caseOf trigger, [| box trigger |])

    /// Whether the machine is in a phase, or in one of its substates.
    let isIn (machine: StateMachine<'State, 'Phase, 'Trigger>) (phase: 'Phase) (state: 'State) : bool =
        machine.IsIn(state, phase)

    /// The subscriptions of the current phase and of those around it.
    let subscribe (machine: StateMachine<'State, 'Phase, 'Trigger>) (state: 'State) : Sub list =
        machine.Subscribe state |> Seq.choose Option.ofObj |> List.ofSeq

    /// The phases of its graph.
    let phases (machine: StateMachine<'State, 'Phase, 'Trigger>) : Ferp.StateMachines.PhaseNode list =
        List.ofSeq machine.Graph.Phases

    /// The transitions of its graph.
    let edges (machine: StateMachine<'State, 'Phase, 'Trigger>) : MachineEdge list =
        [
            for edge in List.ofSeq machine.Graph.Edges ->
                {
                    MachineEdge.From = edge.From
                    MachineEdge.Trigger = edge.Trigger
                    MachineEdge.To = Option.ofObj edge.To
                    MachineEdge.Kind = edge.Kind
                    MachineEdge.Guards = List.ofSeq edge.Guards
                }
        ]
