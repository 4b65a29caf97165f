namespace Ferp.FSharp

open System

/// Lifts a child app into its parent. Bind a child once, at the top of a module: its getter is its identity.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Child =
    let internal found (child: 'Child option) =
        match child with
        | Some child -> struct (true, child)
        | None -> struct (false, Unchecked.defaultof<'Child>)

    let private at (identity: obj) (find: 'Parent -> struct (bool * 'Child)) (put: 'Child -> 'Parent -> 'Parent) =
        Ferp.Functional.ChildAccess<'Parent, 'Child>(
            identity,
            (fun parent _ -> find parent),
            (fun parent _ child -> put child parent)
        )
        |> fun access -> Child<'Parent, 'Child>(access, null)

    /// A child that is always there.
    let create (get: 'Parent -> 'Child) (set: 'Child -> 'Parent -> 'Parent) : Child<'Parent, 'Child> =
        at get (fun parent -> struct (true, get parent)) set

    /// A child that comes and goes. Its effects are cancelled when it goes.
    let optional (get: 'Parent -> 'Child option) (set: 'Child option -> 'Parent -> 'Parent) : Child<'Parent, 'Child> =
        at get (get >> found) (Some >> set)

    /// This child, with the update function for the messages that it is sent.
    let withUpdate
        (update: 'Msg -> 'Child -> 'Child * Effect)
        (child: Child<'Parent, 'Child>)
        : Child<'Parent, 'Child> =
        child.WithUpdate(Convert.update update)

    /// This child, with an effect of the parent's for each event of one type that it raises.
    let on (handler: 'Event -> Effect) (child: Child<'Parent, 'Child>) : Child<'Parent, 'Child> =
        child.On(Func<'Event, Effect> handler)

    /// The child's action as the parent's, under the same name. It does nothing if the child is not there.
    let liftAction (child: Child<'Parent, 'Child>) (action: 'Child -> 'Child * Effect) : 'Parent -> 'Parent * Effect =
        child.Lift(Action.toFunc action) |> Action.ofFunc

    /// The child's effect as the parent's. It runs only while the child is there.
    let liftEffect (child: Child<'Parent, 'Child>) (effect: Effect) : Effect = child.Lift effect

    /// Sends a message to the child's update function.
    let send (child: Child<'Parent, 'Child>) (message: 'Msg) : Effect = liftEffect child (Effect.send message)

    /// Puts a new child in this place and runs its first effect. Any child that was here is gone, with all its work.
    let start (child: Child<'Parent, 'Child>) (initial: 'Child, effect: Effect) (parent: 'Parent) : 'Parent * Effect =
        let struct (next, effect) = child.Start(parent, initial, effect)
        next, effect

    /// The child's subscriptions as the parent's. They are listed again only when the child's state changes.
    let subscribe (child: Child<'Parent, 'Child>) (subscribe: 'Child -> Sub list) (parent: 'Parent) : Sub list =
        child.Subscribe(parent, Convert.subscriptions subscribe)
        |> Option.ofObj
        |> Option.toList

/// Lifts a map of child apps into its parent. To remove a child, remove its key from the map.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Children =
    /// A child for each key of a map. Bind it once, at the top of a module: its getter is its identity.
    let create
        (get: 'Parent -> Map<'Key, 'Child>)
        (set: Map<'Key, 'Child> -> 'Parent -> 'Parent)
        : Children<'Parent, 'Key, 'Child> =
        Ferp.Functional.Children<'Parent, 'Key, 'Child>.In<Map<'Key, 'Child>>(
            get,
            LanguageExt.Lens<'Parent, Map<'Key, 'Child>>.New(Func<_, _> get, fun map -> Func<_, _>(set map)),
            (fun map key -> Child.found (map.TryFind key)),
            (fun map key child -> map.Add(key, child)),
            (fun map -> map |> Seq.map (fun entry -> struct (entry.Key, entry.Value)))
        )

    /// These children, with the update function for the messages that they are sent.
    let withUpdate
        (update: 'Msg -> 'Child -> 'Child * Effect)
        (children: Children<'Parent, 'Key, 'Child>)
        : Children<'Parent, 'Key, 'Child> =
        children.WithUpdate(Convert.update update)

    /// These children, with an effect of the parent's for each event of one type that any of them raises.
    let on
        (handler: 'Key -> 'Event -> Effect)
        (children: Children<'Parent, 'Key, 'Child>)
        : Children<'Parent, 'Key, 'Child> =
        children.On(Func<'Key, 'Event, Effect> handler)

    /// Every child's subscriptions as the parent's. A child's are listed again only when its state changes.
    let subscribe
        (children: Children<'Parent, 'Key, 'Child>)
        (subscribe: 'Child -> Sub list)
        (parent: 'Parent)
        : Sub list =
        [ children.Subscribe(parent, Convert.subscriptions subscribe) ]
