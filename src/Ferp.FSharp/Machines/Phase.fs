namespace Ferp.FSharp.StateMachines

open Ferp.FSharp

[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal TriggerOutcome<'State, 'Phase, 'Trigger> =
    | GoTo of 'Phase
    | Choose of among: 'Phase list * choose: ('Trigger -> 'State -> 'Phase)
    | Reenter
    | Ignore
    | Stay of ('Trigger -> 'State -> 'State * Effect)
    | Arrive of ('Trigger -> 'State -> 'State * Effect)

[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal PhaseClause<'State, 'Phase, 'Trigger> =
    | On of Cases.Case * guards: (string * ('Trigger -> 'State -> bool)) list * TriggerOutcome<'State, 'Phase, 'Trigger>
    | SubstateOf of 'Phase
    | StartIn of 'Phase
    | Entry of ('State -> 'State * Effect)
    | Exit of ('State -> 'State * Effect)
    | While of ('State -> Sub list) * restartOnReentry: bool

/// One thing that is true of a machine's phase.
[<Sealed>]
type PhaseRule<'State, 'Phase, 'Trigger> internal (clause: PhaseClause<'State, 'Phase, 'Trigger>) =
    member internal _.Clause = clause

/// The triggers that a rule is for, and the fields that they carry.
[<Sealed>]
type TriggerPattern<'State, 'Trigger, 'Data>
    internal (case: Cases.Case, read: 'Trigger -> 'Data, guards: (string * ('Trigger -> 'State -> bool)) list) =
    member internal _.Case = case
    member internal _.Read = read
    member internal _.Guards = guards

/// Makes the rules of a phase. A transition begins with <c>on</c> or <c>onAny</c>, and is piped into what it does.
[<RequireQualifiedAccess>]
module Phase =
    let private rule
        (pattern: TriggerPattern<'State, 'Trigger, 'Data>)
        (outcome: TriggerOutcome<'State, 'Phase, 'Trigger>)
        =
        PhaseRule<'State, 'Phase, 'Trigger>(PhaseClause.On(pattern.Case, pattern.Guards, outcome))

    /// One trigger. If it has fields, they must be equal too.
    let on (trigger: 'Trigger) : TriggerPattern<'State, 'Trigger, unit> =
        let case = (Cases.unionOf typeof<'Trigger>).CaseOf(box trigger)

        let guards =
            [
                if case.HasFields then
                    $"%A{trigger}", (fun (fired: 'Trigger) (_: 'State) -> fired = trigger)
            ]

        TriggerPattern<'State, 'Trigger, unit>(case, ignore, guards)

    /// Every trigger of a case, whatever its fields. Guards and actions are given those.
    let onAny (case: 'Data -> 'Trigger) : TriggerPattern<'State, 'Trigger, 'Data> =
        let found = Cases.ofConstructor case
        TriggerPattern<'State, 'Trigger, 'Data>(found, Cases.dataOf found, [])

    /// Adds a guard. Graphs and refusals show its description.
    let onlyIf
        (description: string)
        (guard: 'Data -> 'State -> bool)
        (pattern: TriggerPattern<'State, 'Trigger, 'Data>)
        : TriggerPattern<'State, 'Trigger, 'Data> =
        let guards = pattern.Guards @ [ description, pattern.Read >> guard ]
        TriggerPattern<'State, 'Trigger, 'Data>(pattern.Case, pattern.Read, guards)

    /// Leaves this phase for another.
    let goTo (target: 'Phase) (pattern: TriggerPattern<'State, 'Trigger, 'Data>) : PhaseRule<'State, 'Phase, 'Trigger> =
        rule pattern (TriggerOutcome.GoTo target)

    /// Leaves this phase for whichever of the listed ones a function picks.
    let choose
        (among: 'Phase list)
        (pick: 'Data -> 'State -> 'Phase)
        (pattern: TriggerPattern<'State, 'Trigger, 'Data>)
        : PhaseRule<'State, 'Phase, 'Trigger> =
        let listed (trigger: 'Trigger) (state: 'State) =
            match pick (pattern.Read trigger) state with
            | phase when List.contains phase among -> phase
            | phase -> invalidOp $"On {pattern.Case.Name}, Phase.choose picked %A{phase}, which is not in %A{among}."

        rule pattern (TriggerOutcome.Choose(among, listed))

    /// Leaves this phase and enters it again.
    let reenter (pattern: TriggerPattern<'State, 'Trigger, 'Data>) : PhaseRule<'State, 'Phase, 'Trigger> =
        rule pattern TriggerOutcome.Reenter

    /// Applies an action, with no exit and no entry.
    let stay
        (action: 'Data -> 'State -> 'State * Effect)
        (pattern: TriggerPattern<'State, 'Trigger, 'Data>)
        : PhaseRule<'State, 'Phase, 'Trigger> =
        rule pattern (TriggerOutcome.Stay(pattern.Read >> action))

    /// Accepts the trigger and does nothing, as suits one that may come late.
    let ignore (pattern: TriggerPattern<'State, 'Trigger, 'Data>) : PhaseRule<'State, 'Phase, 'Trigger> =
        rule pattern TriggerOutcome.Ignore

    /// Applies an action when this phase is entered by the trigger.
    let arrive
        (action: 'Data -> 'State -> 'State * Effect)
        (pattern: TriggerPattern<'State, 'Trigger, 'Data>)
        : PhaseRule<'State, 'Phase, 'Trigger> =
        rule pattern (TriggerOutcome.Arrive(pattern.Read >> action))

    /// Applies an action whenever this phase is entered, in the firing's own step.
    let onEntry (action: 'State -> 'State * Effect) : PhaseRule<'State, 'Phase, 'Trigger> =
        PhaseRule<'State, 'Phase, 'Trigger>(PhaseClause.Entry action)

    /// Applies an action whenever this phase is left, in the firing's own step.
    let onExit (action: 'State -> 'State * Effect) : PhaseRule<'State, 'Phase, 'Trigger> =
        PhaseRule<'State, 'Phase, 'Trigger>(PhaseClause.Exit action)

    /// Puts this phase inside another, whose transitions and subscriptions it then has.
    let substateOf (outer: 'Phase) : PhaseRule<'State, 'Phase, 'Trigger> =
        PhaseRule<'State, 'Phase, 'Trigger>(PhaseClause.SubstateOf outer)

    /// Goes straight on to one of this phase's substates when it is entered.
    let startIn (inner: 'Phase) : PhaseRule<'State, 'Phase, 'Trigger> =
        PhaseRule<'State, 'Phase, 'Trigger>(PhaseClause.StartIn inner)

    /// Lists the subscriptions that run in this phase and its substates. Give the app <c>Machine.subscribe</c>.
    let subscribe (subscribe: 'State -> Sub list) : PhaseRule<'State, 'Phase, 'Trigger> =
        PhaseRule<'State, 'Phase, 'Trigger>(PhaseClause.While(subscribe, false))

    /// Like <c>subscribe</c>, but <c>reenter</c> restarts them, as an idle timeout needs.
    let subscribeAfresh (subscribe: 'State -> Sub list) : PhaseRule<'State, 'Phase, 'Trigger> =
        PhaseRule<'State, 'Phase, 'Trigger>(PhaseClause.While(subscribe, true))
