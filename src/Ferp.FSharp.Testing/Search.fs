namespace Ferp.FSharp.Testing

[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal SearchMethod =
    | Random of seed: int option * steps: int option
    | Exhaustive of steps: int * values: int option

/// Which schedules to try.
[<Sealed>]
type Search internal (method: SearchMethod, schedules: int option) =
    member internal _.Method = method
    member internal _.Schedules = schedules

/// What a search that passed has covered.
[<RequireQualifiedAccess>]
type Coverage =
    {
        /// How many schedules it tried.
        Schedules: int64
        /// How many steps they had in all.
        Steps: int64
        /// The seed of a random search.
        Seed: int option
        /// Whether an exhaustive search got to the end of its bounds.
        Exhausted: bool
        /// What lies beyond those bounds.
        LeftOut: string list
        /// Whether it stopped for lack of time or memory.
        RanOutOfBudget: bool
        /// How often each action or message was applied.
        Actions: Map<string, int64>
        /// How often each request was made.
        Requests: Map<string, int64>
        /// How often each transition of a machine was taken.
        Transitions: Map<string, int64>
        /// What was described and never used, and rules that saw too little.
        Warnings: string list
        /// All of this in a few lines.
        Summary: string
    }

/// Says which schedules to try.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Search =
    /// 10,000 random schedules of up to 30 steps, which differ on each run. A failure gives its seed.
    let random: Search = Search(SearchMethod.Random(None, None), None)

    /// Like <c>random</c>, but the same on each run.
    let seeded (seed: int) : Search =
        Search(SearchMethod.Random(Some seed, None), None)

    /// Every schedule of up to so many steps, shortest first.
    let exhaustive (steps: int) : Search =
        Search(SearchMethod.Exhaustive(steps, None), None)

    /// Stops after so many schedules.
    let schedules (count: int) (search: Search) : Search = Search(search.Method, Some count)

    /// Lets a schedule have up to so many steps.
    let steps (count: int) (search: Search) : Search =
        match search.Method with
        | SearchMethod.Random(seed, _) -> Search(SearchMethod.Random(seed, Some count), search.Schedules)
        | SearchMethod.Exhaustive(_, values) -> Search(SearchMethod.Exhaustive(count, values), search.Schedules)

    /// Has an exhaustive search take so many values from each generator, in place of four.
    let values (count: int) (search: Search) : Search =
        match search.Method with
        | SearchMethod.Random _ -> invalidArg (nameof search) "Only an exhaustive search limits a generator's values."
        | SearchMethod.Exhaustive(steps, _) -> Search(SearchMethod.Exhaustive(steps, Some count), search.Schedules)

    let internal coverage (found: Ferp.Testing.Exploration) : Coverage =
        let counts (counted: LanguageExt.Map<string, int64>) =
            Map [ for name in counted.Keys -> name, counted[name] ]

        {
            Coverage.Schedules = found.Schedules
            Coverage.Steps = found.Steps
            Coverage.Seed = Option.ofNullable found.Seed
            Coverage.Exhausted = found.Exhausted
            Coverage.LeftOut = List.ofSeq found.LeftOut
            Coverage.RanOutOfBudget = found.RanOutOfBudget
            Coverage.Actions = counts found.Actions
            Coverage.Requests = counts found.Requests
            Coverage.Transitions = counts found.Transitions
            Coverage.Warnings = List.ofSeq found.Warnings
            Coverage.Summary = string found
        }
