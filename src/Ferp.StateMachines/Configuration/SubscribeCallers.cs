using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace Ferp.StateMachines;

/// <summary>
/// Finds out whether any code names a machine's <c>Subscribe</c>. While a store runs, one that is forgotten looks just like one
/// behind a condition that has not yet held, so the answer is taken from the members that the program's assemblies refer to.
/// </summary>
internal static class SubscribeCallers
{
    /// <summary>False only if it is sure that no loaded code names <c>Subscribe</c> on a machine of this type.</summary>
    public static bool MayExist(Type machine)
    {
        try
        {
            var own = machine.Assembly.GetName().Name;
            return AppDomain.CurrentDomain.GetAssemblies()
                .Where(assembly => !assembly.IsDynamic && Array.Exists(assembly.GetReferencedAssemblies(), used => used.Name == own))
                .Any(assembly => RefersTo(assembly, machine));
        }
        catch (Exception)
        {
            // Code that cannot be read, as in a single-file program, may be the caller.
            return true;
        }
    }

    private static bool RefersTo(Assembly assembly, Type machine)
    {
        using var file = new PEReader(File.OpenRead(assembly.Location));
        var metadata = file.GetMetadataReader();
        return metadata.MemberReferences.Select(metadata.GetMemberReference).Any(member =>
            metadata.StringComparer.Equals(member.Name, nameof(Machine<,,>.Subscribe)) && IsMachine(member.Parent) && MayBeThisOne(member.Parent));

        bool IsMachine(EntityHandle owner)
        {
            if (owner.Kind is not HandleKind.TypeSpecification)
            {
                return false;
            }

            var signature = metadata.GetBlobReader(metadata.GetTypeSpecification((TypeSpecificationHandle)owner).Signature);
            return signature.ReadSignatureTypeCode() is SignatureTypeCode.GenericTypeInstance && signature.ReadSignatureTypeCode() is SignatureTypeCode.TypeHandle
                && signature.ReadTypeHandle() is { Kind: HandleKind.TypeReference } definition
                && metadata.StringComparer.Equals(metadata.GetTypeReference((TypeReferenceHandle)definition).Name, machine.Name);
        }

        bool MayBeThisOne(EntityHandle owner)
        {
            try
            {
                return assembly.ManifestModule.ResolveType(MetadataTokens.GetToken(owner)) == machine;
            }
            catch (ArgumentException)
            {
                // Generic code may be given any machine.
                return true;
            }
        }
    }
}
