/* Everything that differs between GDAL 3.6 and 3.13. */
#ifndef V3D_INPUT_COMPAT_H
#define V3D_INPUT_COMPAT_H

#include <gdal_priv.h>
#include <ogrsf_frmts.h>

#define V3D_GDAL_SINCE(major, minor) (GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(major, minor, 0))

#if V3D_GDAL_SINCE(3, 12)
#define V3D_CONST const
#else
#define V3D_CONST
#endif

#if V3D_GDAL_SINCE(3, 9)
#define V3D_FIELD_NAMES CSLConstList
#else
#define V3D_FIELD_NAMES const char **
#endif

/* Gives the spatial filter and the extent one pair of names. */
class Valid3DCompatLayer : public OGRLayer
{
protected:
    virtual OGRErr setFilter(int field, OGRGeometry *geometry) = 0;
    virtual OGRErr extent(int field, OGREnvelope *envelope, bool force) = 0;

public:
#if V3D_GDAL_SINCE(3, 11)
    OGRErr ISetSpatialFilter(int field, const OGRGeometry *geometry) override
    {
        return setFilter(field, const_cast<OGRGeometry *>(geometry));
    }
    OGRErr IGetExtent(int field, OGREnvelope *envelope, bool force) override
    {
        return extent(field, envelope, force);
    }

protected:
    OGRErr scanExtent(int field, OGREnvelope *envelope, bool force)
    {
        return OGRLayer::IGetExtent(field, envelope, force);
    }
#else
    void SetSpatialFilter(OGRGeometry *geometry) override
    {
        SetSpatialFilter(0, geometry);
    }
    void SetSpatialFilter(int field, OGRGeometry *geometry) override
    {
        if (field >= 0 && field < GetLayerDefn()->GetGeomFieldCount())
            setFilter(field, geometry);
        else if (geometry && field != 0)
            CPLError(CE_Failure, CPLE_AppDefined, "Invalid geometry field index : %d", field);
    }
    OGRErr GetExtent(OGREnvelope *envelope, int force) override
    {
        return extent(0, envelope, force);
    }
    OGRErr GetExtent(int field, OGREnvelope *envelope, int force) override
    {
        return extent(field, envelope, force);
    }

protected:
    OGRErr scanExtent(int field, OGREnvelope *envelope, bool force)
    {
        return GetExtentInternal(field, envelope, force);
    }
#endif
};

#endif
