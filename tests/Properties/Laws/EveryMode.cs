namespace Ferp.Tests.Properties.Laws;

// Every class of laws, in every mode. Mutation testing has time for only the first two.
public sealed class BareOrderingLaws() : OrderingLaws(Mode.Bare);
public sealed class DurableOrderingLaws() : OrderingLaws(Mode.Durable);
public sealed class BareEffectLaws() : EffectLaws(Mode.Bare);
public sealed class DurableEffectLaws() : EffectLaws(Mode.Durable);
public sealed class BareSubscriptionLaws() : SubscriptionLaws(Mode.Bare);
public sealed class DurableSubscriptionLaws() : SubscriptionLaws(Mode.Durable);
public sealed class BareFaultLaws() : FaultLaws(Mode.Bare);
public sealed class DurableFaultLaws() : FaultLaws(Mode.Durable);
public sealed class BareControlLaws() : ControlLaws(Mode.Bare);
public sealed class DurableControlLaws() : ControlLaws(Mode.Durable);
public sealed class BareCompositionLaws() : CompositionLaws(Mode.Bare);
public sealed class DurableCompositionLaws() : CompositionLaws(Mode.Durable);

#if !MUTATION
public sealed class ObservedOrderingLaws() : OrderingLaws(Mode.Observed);
public sealed class WatchedOrderingLaws() : OrderingLaws(Mode.Watched);
public sealed class TracedOrderingLaws() : OrderingLaws(Mode.Traced);
public sealed class ChildOrderingLaws() : OrderingLaws(Mode.Child);
public sealed class ObservedEffectLaws() : EffectLaws(Mode.Observed);
public sealed class WatchedEffectLaws() : EffectLaws(Mode.Watched);
public sealed class TracedEffectLaws() : EffectLaws(Mode.Traced);
public sealed class ChildEffectLaws() : EffectLaws(Mode.Child);
public sealed class ObservedSubscriptionLaws() : SubscriptionLaws(Mode.Observed);
public sealed class WatchedSubscriptionLaws() : SubscriptionLaws(Mode.Watched);
public sealed class TracedSubscriptionLaws() : SubscriptionLaws(Mode.Traced);
public sealed class ChildSubscriptionLaws() : SubscriptionLaws(Mode.Child);
public sealed class ObservedFaultLaws() : FaultLaws(Mode.Observed);
public sealed class WatchedFaultLaws() : FaultLaws(Mode.Watched);
public sealed class TracedFaultLaws() : FaultLaws(Mode.Traced);
public sealed class ChildFaultLaws() : FaultLaws(Mode.Child);
public sealed class ObservedControlLaws() : ControlLaws(Mode.Observed);
public sealed class WatchedControlLaws() : ControlLaws(Mode.Watched);
public sealed class TracedControlLaws() : ControlLaws(Mode.Traced);
public sealed class ChildControlLaws() : ControlLaws(Mode.Child);
public sealed class ObservedCompositionLaws() : CompositionLaws(Mode.Observed);
public sealed class WatchedCompositionLaws() : CompositionLaws(Mode.Watched);
public sealed class TracedCompositionLaws() : CompositionLaws(Mode.Traced);
public sealed class ChildCompositionLaws() : CompositionLaws(Mode.Child);
#endif
